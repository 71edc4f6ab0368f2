*KEYWORD
*PART
tray
         1         5
$ a second part
foot
2,6
*SECTION_SHELL
         5
       0.2
*ELEMENT_SHELL
       1       1       1       2       3       4
*ELEMENT_SOLID
7,2
1,2,4,5,5,5,5,5
*NODE
       1             0.0             0.0             0.0
2,3,0,0
3,3,2,0
4,0,2,0
5,0,0,-1
*END
