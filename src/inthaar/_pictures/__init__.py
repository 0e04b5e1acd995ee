"""Drawing with Matplotlib. Only `inthaar.plot` imports this, once it knows that Matplotlib is there."""
