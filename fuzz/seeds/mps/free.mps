NAME
OBJSENSE
 MAX
OBJNAME
 o
ROWS
 N o
 E a
 G b
COLUMNS
 x o 1 a 2
 y b 3D0 $ a comment
RHS
 a 1 o -7
RANGES
 set a -2 b 5
BOUNDS
 UP x 4
 MI y
QMATRIX
 x x 2
 x y 1
 y x 1
ENDATA
