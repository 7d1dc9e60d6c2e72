g3 1 1 0	# min (x - 1)^2 + (y - 2)^2 + |z - 0.5| with x y + z <= 1, and y - 1 complements 0 <= z <= 5
 3 2 1 0 0
 1 1 1 0
 0 0
 3 3 3
 0 0 0 1
 0 0 0 0 0
 0 0
 0 0
 0 0 0 0 0
C0
o0
o2
v0
v1
v2
C1
o1
v1
n1
O0 0
o54
3
o77
o1
v0
n1
o77
o1
v1
n2
o15
o1
v2
n0.5
r
1 1
5 3 3
b
3
3
0 0 5
