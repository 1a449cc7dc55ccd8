// Defaults first, then a script that changes one of them.
var price cost;
varexo e;
parameters disc keep;
disc = 0.95;
keep = 0.2;
set_estimates;
model(linear);
  price = disc*price(+1) + cost;
  cost = keep*cost(-1) + e;
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
