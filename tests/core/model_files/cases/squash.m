function y = squash(x)
y = 1/(1 + exp(-x));
end
