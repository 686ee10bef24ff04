from dml_rdf.cli.main import main

if __name__ == "__main__":
    main()
