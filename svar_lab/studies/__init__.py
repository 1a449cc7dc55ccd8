"""What several pages share: controls for economies and estimators, and running a study."""
