"""What one estimate says: responses, decompositions and bands."""
