from tailwatch.flows.cli import main

main()
