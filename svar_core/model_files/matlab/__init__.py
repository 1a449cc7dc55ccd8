"""The arithmetic part of MATLAB, parsed and worked out here. No text is ever executed."""
