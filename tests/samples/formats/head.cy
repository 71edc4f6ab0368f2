Cyberware Digitizer Data
NAME=head
NLG=4
NLT=3
LTINCR=2000
RSHIFT=5
DATA=
èL„èL„èL„èL„