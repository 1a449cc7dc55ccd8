/* Leads and lags of several periods, on variables and on shocks,
   with expectations formed in the past. */
var x pi i long annual u sticky change;
varexo e_x e_pi e_i;
parameters beta kappa rho;
beta = 0.99; kappa = 0.05; rho = 0.5;

model(linear);
  x = 0.5*x(+1) + 0.3*x(-1) + 0.1*x(-3) - 0.2*(long - pi(+2)) + u + 0.5*e_x(+1);
  pi = 0.6*beta*pi(1) + 0.3*sticky + kappa*x + e_pi - 0.4*e_pi(-1);
  sticky = (EXPECTATION(-1)(pi + 0.1*x) + EXPECTATION(-2)(pi(+1)))/2;
  i = 0.7*i(-1) + 0.3*(1.8*annual(+3) + 0.3*x(0)) + e_i;
  long = (i + i(+1) + i(+2) + i(+3) + i(+4))/5;
  annual = (pi + pi(-1) + pi(-2) + pi(-3))/4;
  u = rho*u(-1) + 0.2*u(-6) + e_x + 0.7*e_x(-4);
  change = diff(x);
end;

shocks;
  var e_x; stderr 0.5;
  var e_pi; stderr 0.2;
  var e_i; stderr 0.1;
end;
