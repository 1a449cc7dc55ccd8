// Defaults first, then estimates (disc = 0.9, keep = 0.7) from a MAT-file.
var price cost;
varexo e;
parameters disc keep;
disc = 0.95;
keep = 0.2;
load estimates.mat;
set_param_value('disc', disc);
set_param_value('keep', keep);
model(linear);
  price = disc*price(+1) + cost;
  cost = keep*cost(-1) + e;
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
