// Sticky prices and wages, habits, investment costs and utilisation, beside a twin economy with
// flexible prices: 40 variables and 7 shocks, the size of Smets and Wouters (2007).
@#define economies = ["", "_flex"]
@#define drivers = ["tfp", "risk", "gov", "inv", "mon", "price", "wage"]

@#for s in economies
var y@{s} c@{s} i@{s} q@{s} k@{s} ks@{s} use@{s} rk@{s} n@{s} w@{s} real@{s};
@#endfor
var mc mrs infl rate gap dy dc di dw hours annual;
@#for d in drivers
var @{d};
varexo e_@{d};
parameters rho_@{d};
@#endfor
parameters alpha beta delta habit crra frisch adjust slack calvo_p calvo_w index_p index_w
           phi_pi phi_gap phi_dy inertia g_y trend ma_price ma_wage rent i_y c_y;

alpha = 0.3; beta = 0.995; delta = 0.025; habit = 0.7; crra = 1.4; frisch = 0.6;
adjust = 5; slack = 0.8; calvo_p = 0.7; calvo_w = 0.75; index_p = 0.25; index_w = 0.5;
phi_pi = 1.9; phi_gap = 0.1; phi_dy = 0.2; inertia = 0.8; g_y = 0.2; trend = 0.4;
ma_price = 0.6; ma_wage = 0.7;
rho_tfp = 0.95; rho_risk = 0.3; rho_gov = 0.96; rho_inv = 0.7; rho_mon = 0.15;
rho_price = 0.85; rho_wage = 0.9;
rent = 1/beta - 1 + delta;
i_y = alpha*delta/rent;
c_y = 1 - i_y - g_y;

model(linear);
  # slope_p = (1 - calvo_p)*(1 - beta*calvo_p)/calvo_p/4;
  # slope_w = (1 - calvo_w)*(1 - beta*calvo_w)/calvo_w/6;
  # patience = (1 - habit)/(crra*(1 + habit));
@#for s in economies
  y@{s} = c_y*c@{s} + i_y*i@{s} + alpha*use@{s} + gov;
  y@{s} = tfp + alpha*ks@{s} + (1 - alpha)*n@{s};
  c@{s} = (habit*c@{s}(-1) + c@{s}(+1))/(1 + habit) - patience*(real@{s} + risk);
  i@{s} = (i@{s}(-1) + beta*i@{s}(+1) + q@{s}/adjust)/(1 + beta) + inv;
  q@{s} = beta*(rent*rk@{s}(+1) + (1 - delta)*q@{s}(+1)) - real@{s} - risk;
  k@{s} = (1 - delta)*k@{s}(-1) + delta*(i@{s} + (1 + beta)*adjust*inv);
  ks@{s} = k@{s}(-1) + use@{s};
  use@{s} = slack*rk@{s};
  rk@{s} = w@{s} + n@{s} - ks@{s};
@#endfor
  tfp = alpha*rk_flex + (1 - alpha)*w_flex;
  w_flex = n_flex/frisch + crra*(c_flex - habit*c_flex(-1))/(1 - habit);

  mc = alpha*rk + (1 - alpha)*w - tfp;
  mrs = n/frisch + crra*(c - habit*c(-1))/(1 - habit);
  infl - index_p*infl(-1) = beta*(infl(+1) - index_p*infl) + slope_p*mc + price;
  w - w(-1) + infl - index_w*infl(-1)
      = beta*(w(+1) - w + infl(+1) - index_w*infl) + slope_w*(mrs - w) + wage;
  real = rate - infl(+1);
  gap = y - y_flex;
  rate = inertia*rate(-1) + (1 - inertia)*(phi_pi*infl + phi_gap*gap) + phi_dy*(gap - gap(-1)) + mon;

@#for d in drivers
  @{d} = rho_@{d}*@{d}(-1) + e_@{d}
  @#if d in ["price", "wage"]
    - ma_@{d}*e_@{d}(-1)
  @#endif
  ;
@#endfor

@#for v in ["y", "c", "i", "w"]
  d@{v} = trend + @{v} - @{v}(-1);
@#endfor
  hours = n;
  annual = 4*infl + 2;
end;

shocks;
  var e_tfp; stderr 0.5;
  var e_risk; stderr 1.5;
  var e_gov; stderr 0.5;
  var e_inv; stderr 0.4;
  var e_mon; stderr 0.25;
  var e_price; stderr 0.15;
  var e_wage; stderr 0.4;
end;

varobs dy dc di dw hours annual rate;
