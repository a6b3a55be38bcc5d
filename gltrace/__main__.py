from gltrace.cli.main import main

main()
