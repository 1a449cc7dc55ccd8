// The real business cycle model of Christiano, Eichenbaum and Vigfusson (2006, section 2).
// Technology is a random walk, so output, consumption, investment and capital are divided by it.
// Only technology moves productivity for good: the long-run restriction is true here.

var productivity (long_name='Labour productivity, 100 x log')
    hours        (long_name='Hours worked, 100 x log')
    output       (long_name='Output, 100 x log')
    y            (long_name='Output over technology')
    c            (long_name='Consumption over technology')
    i            (long_name='Investment over technology')
    k            (long_name='Capital over technology')
    l            (long_name='Share of time at work')
    z            (long_name='Growth of log technology')
    trend        (long_name='Log technology without its drift')
    tax          (long_name='Labour tax rate');

varexo technology (long_name='technology shocks')
       labour_tax (long_name='labour-tax shocks');

parameters rho_l     $\rho_l$ (long_name='Persistence of the labour tax')
           curvature $\sigma$ (long_name='Curvature of leisure')
           theta     $\theta$ (long_name='Capital share')
           beta      $\beta$  (long_name='Discount factor')
           delta     $\delta$ (long_name='Depreciation')
           psi       $\psi$   (long_name='Weight on leisure at curvature 1')
           gamma     $\gamma$ (long_name='Population growth')
           mu_z      $\mu_z$  (long_name='Trend growth')
           tau_l     $\tau_l$ (long_name='Mean labour tax')
           tau_x     $\tau_x$ (long_name='Investment tax')
           weight             (long_name='Weight on leisure');

rho_l     = 0.986;
curvature = 1;
theta     = 0.33;
beta      = 0.98^(1/4);
delta     = 1 - 0.94^(1/4);
psi       = 2.5;
gamma     = 1.01^(1/4) - 1;
mu_z      = 1.016^(1/4) - 1;
tau_l     = 0.242;
tau_x     = 0.3;

model;
  [name='Production']
  y = (k(-1)/exp(z))^theta * l^(1 - theta);
  [name='Resources']
  y = c + i;
  [name='Capital']
  (1 + gamma)*k = (1 - delta)*k(-1)/exp(z) + i;
  [name='Labour supply']
  weight*c/(1 - l)^curvature = (1 - tax)*(1 - theta)*y/l;
  [name='Saving']
  (1 + tau_x)/c = beta/c(+1) * (theta*y(+1)/k + (1 - delta)*(1 + tau_x)/exp(z(+1)));

  z     = mu_z + technology;
  trend = trend(-1) + z - mu_z;
  tax   = (1 - rho_l)*tau_l + rho_l*tax(-1) + labour_tax;

  output       = 100*(log(y) + trend);
  hours        = 100*log(l);
  productivity = output - hours;
end;

steady_state_model;
  z     = mu_z;
  trend = 0;
  tax   = tau_l;
  y_k   = (1 + tau_x)*(1/beta - (1 - delta)/exp(z))/theta;
  i_k   = 1 + gamma - (1 - delta)/exp(z);
  l     = 1/(1 + psi*(1 - i_k/y_k)/((1 - tax)*(1 - theta)));
  // Hours stay put when the curvature changes.
  weight = psi*(1 - l)^(curvature - 1);
  k     = l*(y_k*exp(theta*z))^(1/(theta - 1));
  y     = y_k*k;
  i     = i_k*k;
  c     = y - i;
  output       = 100*log(y);
  hours        = 100*log(l);
  productivity = output - hours;
end;

shocks;
  var technology; stderr 0.00953;
  var labour_tax; stderr 0.0056;
end;

varobs productivity hours;
