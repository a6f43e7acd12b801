"""Trees as points: their distances by lengths and by topology, their groups, and a flat map."""
