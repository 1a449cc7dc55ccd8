// A small open economy whose debt has a unit root. Its steady state calibrates two parameters.
var c h y k d a lam;
varexo e e_r;
parameters alpha beta chi delta omega phi r rho d_bar;
alpha = 0.3; delta = 0.08; omega = 1.6; phi = 0.05; r = 0.035; rho = 0.6; d_bar = 0.1;

model;
  exp(lam) = (exp(c) - chi*exp(h)^omega/omega)^(-2);
  chi*exp(omega*h) = (1 - alpha)*exp(y);
  y = a + alpha*k(-1) + (1 - alpha)*h;
  d = (1 + r + e_r(-1))*d(-1) - exp(y) + exp(c) + exp(k) - (1 - delta)*exp(k(-1))
      + phi/2*(exp(k) - exp(k(-1)))^2;
  exp(lam) = beta*(1 + r + e_r)*exp(lam(+1));
  exp(lam)*(1 + phi*(exp(k) - exp(k(-1))))
      = beta*exp(lam(+1))*(alpha*exp(y(+1) - k) + 1 - delta + phi*(exp(k(+1)) - exp(k)));
  a = rho*a(-1) + e;
end;

steady_state_model;
  beta = 1/(1 + r);
  h = log(1/3);
  ratio = (alpha/(r + delta))^(1/(1 - alpha));
  k = log(ratio) + h;
  y = alpha*k + (1 - alpha)*h;
  chi = (1 - alpha)*exp(y - omega*h);
  d = d_bar;
  c = log(exp(y) - delta*exp(k) - r*d);
  lam = -2*log(exp(c) - chi*exp(h)^omega/omega);
  a = 0;
end;

disp('The steady state is known; no search is needed.');
resid; steady;

shocks;
  var e; stderr 0.01;
  var e_r; stderr 0.0005;
end;
