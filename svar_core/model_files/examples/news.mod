// Technology is known some quarters before most of it arrives, and spending rises on the news.
// The long-run restriction is true, yet the series do not reveal the shocks: the model is not
// invertible. Raise at_once towards 1 and it becomes so.

@#define delay = 3

var productivity (long_name='Productivity')
    hours        (long_name='Hours worked')
    spending     (long_name='Spending')
    mood         (long_name='Demand');

varexo news   (long_name='technology news')
       demand (long_name='demand shocks');

parameters at_once   $\omega$ (long_name='Share of news that arrives at once')
           foresight $\beta$  (long_name='Weight of the future in spending')
           rho       $\rho$   (long_name='Persistence of demand');

at_once   = 0.2;
foresight = 0.8;
rho       = 0.7;

model(linear);
  productivity = productivity(-1) + at_once*news + (1 - at_once)*news(-@{delay});
  spending     = (1 - foresight)*(productivity + mood) + foresight*spending(+1);
  hours        = spending - productivity;
  mood         = rho*mood(-1) + demand;
end;

shocks;
  var news;   stderr 1;
  var demand; stderr 1.5;
end;

varobs productivity hours;
