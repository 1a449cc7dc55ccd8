"""From data or population moments to a fitted VAR, its spectrum and its moving average."""
