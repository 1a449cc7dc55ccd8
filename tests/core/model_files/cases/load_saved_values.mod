// Values and steady state come from a text file of name-value pairs.
var spend stock tfp;
varexo e;
parameters disc share wear;
model;
  1/spend = disc/spend(+1)*(share*exp(tfp(+1))*stock^(share-1) + 1 - wear);
  spend + stock = exp(tfp)*stock(-1)^share + (1-wear)*stock(-1);
  tfp = 0.8*tfp(-1) + e;
end;
load_params_and_steady_state('saved.txt');
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
