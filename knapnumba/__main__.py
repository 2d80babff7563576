from knapnumba.cli import main

main()
