// Much of the macro language and of MATLAB's arithmetic at once, with a results file from Dynare.
@#define twice(x) = 2*x
@#define regions = ["north"] | ["south", "north"]
@#define links = [(a, b) for (a, b) in regions^2 when a != b]
var total (long_name='Total output')
@#for r in regions
  y_@{r}
@#endfor
;
varexo e u;
parameters own spill ahead;
verbatim;
P = [0.5 -0.1
     0.2, 1 - 0.6];
v = (eye(2) - P')\[1; 2];
weights.all = v(end:-1:1)'/sum(v);
end;
share = weights.all(1);
own = share/@{twice(1)};
spill = P(2, 1)/@{length([j for j in 1:6 when mod(j, 2) == 0] & [2, 6])};
ahead = 0.3;
first = 1; ahead = 0.9;
model;
@#for (a, b) in links
  y_@{a} = 1 + own*y_@{a}(-1) + spill*y_@{b}(-2) + @{(real) (a == "north")}*e + u;
@#endfor
  log(total) = ahead*log(total(+1)) + log(y_north + y_south);
end;
initval; y_north = 2; y_south = 2; total = 6; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; corr e, u = 0.4; end;
varobs total y_north;
steady(tolf=1e-12);
stoch_simul(order=1, irf=12, nograph, nomoments);
