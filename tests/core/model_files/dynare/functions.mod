// Every kind of function and operator, away from its kinks.
var x ${x_t}$ (long_name='Driver; 100% exogenous // not a comment', group='a')
    w a b c d f g h;
varexo e u;
parameters rho level;
rho = normcdf(0.5) * (2 > 1) + -2^2/100 + 2^-3;
level = sqrt(exp(-1)) * max(1, abs(-0.5));

model;
  x = (1 - rho)*level + rho*x(-1) + e;
  ln(w) = 0.5*log(w(-1)) + 0.2*x(+1) + u;
  a = sin(x)*cos(w) + tan(x/2) - atan(w(-1));
  b = asin(x/2) + acos(x*w/3) + log10(w) + cbrt(w(+1));
  c = normcdf(x) + normpdf(w) + normcdf(x, w, 2) + normpdf(x, 0.1, w) + erf(x);
  d = max(x, w) + min(x, 2*w) + abs(x - 5)*sign(w) + (x < w)*x;
  [name='Powers'] f = x^w + 2^x(+1) - -w^-2 + 0.5*f(+1);
  g = x/STEADY_STATE(x) + w*steady_state(w^2);
  h - sqrt(x*w(-2));
end;

initval;
  x = level; w = 1;
end;
steady(tolf=1e-13);

shocks;
  var e; stderr 0.1;
  var u; stderr 0.05;
end;
