// Regions that trade with each other, written with the macro language.
@#define regions = ["north", "south", "east"]
@#define smoothing = true
@#define lags = 2
@#ifndef rule
  @#define rule = "inflation"   // or "level"
@#endif

var rate price;
varexo e_rate;
parameters spill;
spill = 0.1;
@#for r in regions
  var y_@{r} p_@{r};
  varexo e_@{r};
  parameters slope_@{r};
@#endfor
@#for j in 1:length(regions)
  slope_@{regions[j]} = @{0.05*j};
@#endfor

model(linear);
@#for r in regions
  [name='Demand in the @{r}']
  y_@{r} = 0.5*y_@{r}(+1) - 0.3*(rate - price(+1) + price) + e_@{r}
  @#for lag in 1:lags
    + @{0.2/lag}*y_@{r}(-@{lag})
  @#endfor
  @#for other in regions - [r]
    + spill/2*y_@{other}(-1)
  @#endfor
  ;
  p_@{r} = 0.9*p_@{r}(+1) + slope_@{r}*y_@{r};
@#endfor
  # mean = (0
@#for r in regions
    + p_@{r}
@#endfor
  )/@{length(regions)};
  price = price(-1) + mean;
@#if rule == "level"
  rate = 0.5*price + e_rate;
@#elseif smoothing && !(lags > 3) && "east" in regions
  rate = 0.6*rate(-1) + 0.8*mean + e_rate;
@#else
  rate = 2*mean + e_rate;
@#endif
end;

shocks;
  var e_rate; stderr 0.25;
@#for r in regions when r != "east"
  var e_@{r}; stderr 1;
@#endfor
end;
