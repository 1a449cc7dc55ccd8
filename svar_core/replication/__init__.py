"""The experiments of five papers, rerun and set beside what the papers print."""
