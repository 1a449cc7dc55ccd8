"""From a user's model file to an economy. A file is data: nothing in it is ever executed."""
