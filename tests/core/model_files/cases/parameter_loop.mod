// A loop copies whatever a MAT-file holds (disc = 0.9, keep = 0.7) into M_.params.
var price cost;
varexo e;
parameters disc keep;
saved = load('estimates.mat');
for n = 1:M_.param_nbr
  M_.params(n) = saved.(M_.param_names{n});
end
model(linear);
  price = disc*price(+1) + cost;
  cost = keep*cost(-1) + e;
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
