from carbonclear.cli.main import main

main()
