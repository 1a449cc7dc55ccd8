// 320 sectors and their average: more than a page takes.
var price cost
@#for s in 1:320
  part@{s}
@#endfor
;
varexo e;
parameters disc keep;
disc = 0.95;
keep = 0.6;
model(linear);
  cost = keep*cost(-1) + e;
@#for s in 1:320
  part@{s} = disc*part@{s}(+1) + @{s}/320*cost;
@#endfor
  price = (0
@#for s in 1:320
    + part@{s}
@#endfor
  )/320;
end;
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
