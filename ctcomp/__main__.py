from ctcomp.cli import main

main()
