"""From recorded doses and roll-outs to what is on offer. The model decides who gets it."""
