"""A device steps from cell to cell, and the person only watches (Iturrate 2015)."""
