from drp.cli import main

main(prog_name="drp")
