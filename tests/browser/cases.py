from explorer.ui.stepper.store import parse_query, read_link

WANG = "?code=ea-4-1-1&error=IIZX&p=0.1&decoder=bp4&step=8"
FIRST_CODES = {
    "steane": "?code=steane&error=XIIZIIY&p=0.1&decoder=bp4:iterations=12",
    "five-qubit": "?code=five-qubit&error=IIIYI&p=0.1&decoder=bp4:iterations=12",
    "ea-4-1-1": "?code=ea-4-1-1&error=IIZX&p=0.1&decoder=bp4:iterations=12",
    "toric": "?code=toric:3&error=X5+X14&p=0.05&decoder=bp4:iterations=12",
}


def case_of(link):
    return read_link(parse_query(link))[0]
