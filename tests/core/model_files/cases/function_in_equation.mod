// An equation calls a function in a file beside this one.
var price cost;
varexo e;
parameters disc keep;
disc = 0.95;
keep = 0.6;
external_function(name=squash, nargs=1);
model;
  price = disc*price(+1) + squash(cost);
  cost = keep*cost(-1) + e;
end;
initval; price = 10; end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
