function stock = capital_stock(disc, share, wear)
stock = fzero(@(k) disc*(share*k^(share - 1) + 1 - wear) - 1, [0.1 100]);
end
