"""The page "Your model": a model file as the truth, and what an SVAR would make of it."""
