// A three-equation New Keynesian model in percent a quarter, with a random walk in technology.
// Lower phi_pi below 1 to see it become indeterminate.

var output    (long_name='Output')
    inflation (long_name='Inflation')
    rate      (long_name='Nominal interest rate')
    gap       (long_name='Output gap')
    potential (long_name='Potential output')
    dtech     (long_name='Growth of potential output')
    cost      (long_name='Cost pressure');

varexo technology (long_name='technology shocks')
       markup     (long_name='cost-push shocks')
       policy     (long_name='monetary policy shocks');

parameters phi_pi $\phi_\pi$ (long_name='Policy response to inflation')
           phi_y  $\phi_y$   (long_name='Policy response to the gap')
           rho_r  $\rho_r$   (long_name='Interest-rate smoothing')
           calvo  $\theta$   (long_name='Share of prices left unchanged')
           rho_a  $\rho_a$   (long_name='Persistence of technology growth')
           rho_u  $\rho_u$   (long_name='Persistence of cost pressure')
           frisch $\eta$     (long_name='Elasticity of labour supply')
           beta   $\beta$    (long_name='Discount factor')
           kappa  $\kappa$   (long_name='Slope of the Phillips curve');

phi_pi = 1.5;
phi_y  = 0.125;
rho_r  = 0.7;
calvo  = 0.75;
rho_a  = 0.3;
rho_u  = 0.8;
frisch = 1;
beta   = 0.99;
kappa  = (1 - calvo)*(1 - beta*calvo)/calvo * (1 + 1/frisch);

model(linear);
  [name='Demand']
  gap = gap(+1) - (rate - inflation(+1) - dtech(+1));
  [name='Phillips curve']
  inflation = beta*inflation(+1) + kappa*gap + cost;
  [name='Policy rule']
  rate = rho_r*rate(-1) + (1 - rho_r)*(phi_pi*inflation + phi_y*gap) + policy;

  output    = potential + gap;
  potential = potential(-1) + dtech;
  dtech     = rho_a*dtech(-1) + technology;
  cost      = rho_u*cost(-1) + markup;
end;

shocks;
  var technology; stderr 0.7;
  var markup;     stderr 0.1;
  var policy;     stderr 0.2;
end;

varobs output inflation rate;
