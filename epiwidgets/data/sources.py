"""Where the bundled figures come from, and what to know about them.

The notes in `figures/` give each table's exact copy and full list of quirks.
"""

SUMMER = "jhu-summer-2020"
MARCH = "jhu-2020-03-15"
JHU_FINAL = "jhu-final"
PROTEZIONE_CIVILE = "protezione-civile"
DATADISTA = "datadista"
CLASSIC = "classic"

_JHU = (
    "JHU CSSE COVID-19 Data, github.com/CSSEGISandData/COVID-19 (CC BY 4.0). "
    "Dong, Du and Gardner, Lancet Infect Dis 20 (2020) 533."
)
CREDITS = {
    SUMMER: _JHU,
    MARCH: _JHU,
    PROTEZIONE_CIVILE: "Protezione Civile, github.com/pcm-dpc/COVID-19 (CC BY 4.0).",
    DATADISTA: "DATADISTA, github.com/datadista/datasets, from the Ministerio de Sanidad.",
    "China outside Hubei": f"{_JHU} Before 22 January: China's and Hubei's health commissions.",
    "Boarding school 1978": "British Medical Journal, 4 March 1978, via De Vries et al. (2006).",
    "Eyam 1666": "Raggett, Journal of Applied Statistics 9 (1982) 212.",
    "Bombay 1905": "Reports on Plague Investigations in India, Journal of Hygiene 7 (1907) 724.",
    "Ebola": "World Health Organization, compiled by Caitlin Rivers, github.com/cmrivers/ebola.",
}

EU_MEMBERS = (
    "Austria", "Belgium", "Bulgaria", "Croatia", "Cyprus", "Czechia", "Denmark", "Estonia",
    "Finland", "France", "Germany", "Greece", "Hungary", "Ireland", "Italy", "Latvia", "Lithuania",
    "Luxembourg", "Malta", "Netherlands", "Poland", "Portugal", "Romania", "Slovakia", "Slovenia",
    "Spain", "Sweden",
)  # fmt: skip

ALIASES = {
    "us": "United States",
    "usa": "United States",
    "uk": "United Kingdom",
    "eu": "European Union",
    "korea": "South Korea",
    "korea south": "South Korea",
    "lombardia": "Lombardy",
    "catalonia": "Cataluña",
    "catalunya": "Cataluña",
    "basque country": "País Vasco",
    "czech republic": "Czechia",
    "united states of america": "United States",
    "republic of korea": "South Korea",
    "the united kingdom": "United Kingdom",
    "russian federation": "Russia",
    "iran islamic republic of": "Iran",
    "piemonte": "Piedmont",
    "toscana": "Tuscany",
    "sicilia": "Sicily",
    "sardegna": "Sardinia",
    "puglia": "Apulia",
}

_MAINLAND = "Overseas territories and dependencies are not included."
_EBOLA = "Reports are irregular, include unconfirmed cases, and stop before the epidemic did."

# Keyed by a region, or by a region and a vintage.
NOTES: dict[str | tuple[str, str], str] = {
    "China": "Includes Hubei, Hong Kong and Macau, but not Taiwan.",
    "China outside Hubei": "China less Hubei. The publisher changes on 22 January.",
    "European Union": "The sum of the 27 members, for the days that all of them cover.",
    "France": f"{_MAINLAND} Recoveries stay at 12 until they jump to 2,200 on 22 March.",
    "Denmark": _MAINLAND,
    "Netherlands": _MAINLAND,
    "United Kingdom": f"{_MAINLAND} Later editions revised these figures heavily.",
    "Germany": "Many recovery figures are round hundreds.",
    "Switzerland": "Many recovery figures are round hundreds.",
    "Lithuania": "Counts positive tests, not people.",
    "Spain": "Recoveries stay at 150,376 from 18 May.",
    "United States": "Recoveries jump by 33,227 on 30 April.",
    "Lombardy": "Part of Italy. Recoveries jump by 5,881 on 6 May.",
    ("Italy", MARCH): "12 March repeats 11 March. Later copies correct its cases and deaths.",
    "Boarding school 1978": "Influenza among 763 boys. 'active' is the number in bed on the day.",
    "Eyam 1666": "Plague in a village of 261. The numbers are a reconstruction, with halves.",
    "Bombay 1905": "Plague deaths, reported weekly and here added up. Cases are unknown.",
    "Ebola Guinea 2014": _EBOLA,
    "Ebola Liberia 2014": _EBOLA,
    "Ebola Sierra Leone 2014": _EBOLA,
}
