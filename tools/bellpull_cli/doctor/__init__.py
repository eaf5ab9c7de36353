"""`bellpull doctor`: a trial of the stack, and a look at what is likely to hurt."""
