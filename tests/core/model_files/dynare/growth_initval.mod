% A growth model with habits: numerical steady state, beginning-of-period capital, local
% variables, a variance, a covariance and a correlation, and a shock with a mean.
var y, c, k, n, a, g, lam, q;
varexo e_a e_g e_q;
parameters alpha beta delta habit phi rho_a rho_g g_bar annual_rate;
predetermined_variables k;

share = 1/3;           % not declared: a MATLAB variable
alpha = share;
annual_rate = 4;
beta = 1/(1 + annual_rate/400);
delta = 2.5d-2; habit = .6; phi = 2.;
rho_a = 0.9; rho_g = rho_a - 0.1;
g_bar = 0.15;

model;
  # marginal = 1/(c - habit*c(-1));
  # cost = phi/2*(k(+1)/k - 1)^2*k;
  lam = marginal - beta*habit/(c(+1) - habit*c);
  y = exp(a)*k^alpha*n^(1 - alpha);
  y = c + k(+1) - (1 - delta)*k + cost + g;
  3*n^1.5 = lam*(1 - alpha)*y/n;
  q = exp(e_q)*(1 + phi*(k(+1)/k - 1));
  lam*q = beta*lam(+1)*(alpha*y(+1)/k(+1) + (1 - delta)*q(+1));
  a = rho_a*a(-1) + e_a;
  log(g/g_bar) = rho_g*log(g(-1)/g_bar) + e_g;
end;

initval;
  n = 0.6; k = 25*n; y = k^alpha*n^(1 - alpha); c = 0.7*y; g = g_bar; lam = 1/c; q = 1;
  e_g = 0.01;
end;
steady(tolf=1e-13);

shocks;
  var e_a = 0.007^2;
  var e_g; stderr 0.02;
  var e_q; stderr alpha/100;
  var e_a, e_g = 0.3*0.007*0.02;
  corr e_q, e_a = -0.4;
end;
