// The equations and the values stand in files beside this one.
var price cost;
varexo e;
parameters disc keep;
@#include "values.inc"
@#include "parts/equations.inc"
shocks; var e; stderr 0.1; end;
stoch_simul(order=1, irf=12, nograph);
