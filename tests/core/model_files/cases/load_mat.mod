// The values come from a MAT-file that holds disc = 0.9 and keep = 0.7.
var price cost;
varexo e;
parameters disc keep;
load estimates.mat;
set_param_value('disc', disc);
set_param_value('keep', keep);
model(linear);
  price = disc*price(+1) + cost;
  cost = keep*cost(-1) + e;
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
