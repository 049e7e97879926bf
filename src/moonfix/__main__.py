from moonfix.cli import main

main()
