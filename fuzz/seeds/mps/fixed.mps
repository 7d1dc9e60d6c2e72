NAME          PLAN A
ROWS
 N  COST
 L  OVEN 1
COLUMNS
    RYE LOAF  COST               2.0   OVEN 1             1.0
    BUN       COST              -1.5
RHS
              OVEN 1             4.0
BOUNDS
 UP           BUN                6.0
QUADOBJ
    BUN       RYE LOAF           1.0
ENDATA
