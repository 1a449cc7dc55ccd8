function [ys, params, check] = steady_file_gives_levels_steadystate(ys, exo, M_, options_)
check = 0;
params = M_.params;
at = @(name) find(strcmp(M_.param_names, name));
disc = params(at('disc'));
share = params(at('share'));
wear = params(at('wear'));
stock = (share/(1/disc - 1 + wear))^(1/(1 - share));
ys = [stock^share - wear*stock; stock; 0];
end
