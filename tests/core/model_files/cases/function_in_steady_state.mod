// steady_state_model calls a function in a file beside this one.
var spend stock tfp;
varexo e;
parameters disc share wear;
disc = 0.98;
share = 0.3;
wear = 0.05;
model;
  1/spend = disc/spend(+1)*(share*exp(tfp(+1))*stock^(share-1) + 1 - wear);
  spend + stock = exp(tfp)*stock(-1)^share + (1-wear)*stock(-1);
  tfp = 0.8*tfp(-1) + e;
end;
steady_state_model;
  tfp = 0;
  stock = capital_stock(disc, share, wear);
  spend = stock^share - wear*stock;
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
