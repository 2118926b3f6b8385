"""The words that headers are made of, in the main European languages.

Letter case and accents do not matter, and compounds of these words are understood too.
"""

WORDS = {
    "deaths": """
        death deaths dead died deceased fatalities fatal decessi deceduti deceduto morti muertes
        muertos fallecidos fallecidas fallecimientos defunciones decesos defuncions décès décédés
        morts dc tote toten todes tod verstorben verstorbene verstorbenen gestorben gestorbene
        sterbe óbitos mortes mortos overleden overledenen overlijdens doden sterf sterfte zgony
        zgonów zmarli úmrtí zemřelí döda döds avlidna døde døds kuolemat kuolleet decese decedați
        halálesetek elhunytak elhunyt θάνατοι θανάτων смерти смертей умерло умершие умерших померло
        ölüm vefat
    """,
    "recovered": """
        recovered recoveries recovery cured healed discharged discharges guariti guarigioni dimessi
        recuperados recuperadas recuperaciones curados altas guéris guérisons rétablis genesen
        genesene genesenen genesungen geheilt geheilte hersteld herstelden genezen ozdrowieńcy
        wyzdrowiali wyzdrowienia wyleczeni vyléčení vyléčených uzdravení tillfrisknade friska raske
        helbredte parantuneet vindecați gyógyultak αναρρώσεις ιαθέντες выздоровело выздоровевшие
        выздоровевших одужало iyileşen
    """,
    "active": """
        active current currently prevalence infective infectives infectious attivi attualmente
        attuali activos ativos actifs aktive aktiv aktuell aktuelle actief actieve aktywne aktivní
        aktiva активные
    """,
    "confirmed": """
        case cases confirmed infections infected onset onsets casi confermati contagi contagiati
        infetti caso casos confirmados confirmadas contagios contagiados infectados infetados cas
        confirmés contaminations fall fälle faelle fällen bestätigt bestätigte bestaetigte
        infektionen infizierte erkrankungen erkrankte gevallen besmettingen bevestigd bevestigde
        przypadki przypadków zakażenia zakażeń zakażeni potwierdzone případy případů nakažení
        nakažených bekräftade smittade tilfælde tilfeller smittede bekræftede tapaukset tartunnat
        cazuri confirmate esetek fertőzöttek κρούσματα κρουσμάτων случаи случаев заражений
        заболевшие заболевших подтверждено випадки випадків vaka
    """,
    # Cases, unless another column names them more plainly.
    "positive": "positive positives positivi positivos positifs positiv positief pozytywne",
    "new": """
        new newly incident increase change nuovi nuove incremento nuevos nuevas novos novas nous
        nouveaux nouvelles neu neue neuer zuwachs nieuw nieuwe nowe nowych nowi nové nových nya nye
        uudet noi új νέα νέοι новые новых нові yeni today oggi hoy heute
    """,
    # In a header these mean new counts. In a title they may only say how often it is published.
    "periodic": """
        daily weekly giornalieri giornaliero settimanali diarios diarias diario semanales quotidiens
        quotidien journaliers hebdomadaires täglich tägliche taeglich wöchentliche dagelijks
        dagelijkse dzienne denní günlük monthly
    """,
    "cumulative": """
        cumulative cumulated cumul cum accumulated running cumulativi cumulativo cumulati
        acumulados acumuladas acumulado acumulats cumulé cumulés cumulées cumulatif kumuliert
        kumulierte kumulativ kumulative kumulativa kumulativní cumulatief cumulatieve skumulowane
        narastająco накопительно
    """,
    # A total over time, or over regions or ages: the counts must show which.
    "total": """
        total totals tot totale totali totales totais totaux gesamt insgesamt summe sum somme suma
        totaal razem łącznie ogółem celkem celkový totalt totala yhteensä összes összesen σύνολο
        συνολικά всего итого всього toplam overall subtotal
    """,
    "all": """
        all both persons everyone national nationwide world worldwide global tutti tutte nazionale
        todos todas ambos nacional tous toutes ensemble entière alle beide bundesweit wszystkie alla
    """,
    # Numbers that must never be taken for cases or deaths.
    "rate": """
        rate rates ratio percent percentage pct share proportion per 100k 100000 million capita
        average avg mean median smoothed rolling moving incidence tasso media percentuale incidenza
        tasa promedio porcentaje incidencia taxa taux moyenne pourcentage inzidenz mittelwert
        durchschnitt anteil prozent gemiddelde gemiddeld średnia
        millón millones milione milioni millionen miljoen milhão thousand thousands mille tausend
    """,
    "service": """
        tests tested testing swabs hospital hospitals hosp hospitalised hospitalized
        hospitalisations hospitalizations admissions admitted icu intensive critical ventilated
        vaccinated vaccinations vaccine vaccines doses tamponi testati ricoverati ricoveri
        ospedalizzati terapia pruebas hospitalizados ingresos uci testes internados hospitalisés
        réanimation getestet testungen intensiv hospitalisiert hospitalisierte impfungen testen
        getest ziekenhuis opnames testy testów tester тесты тестов
    """,
    "other": """
        ma smooth trend growth doubling factor index cfr positivity fatality mortality excess
        expected estimated estimate predicted forecast model lower upper log test samples specimens
        negative negatives suspected suspect probable possible severe serious contacts quarantine
        isolation susceptible removed convalescent lat latitude long lon lng longitude temperature
        rank row unnamed mobile variazione isolamento sospetti sospetto sospechosos suspeitos mittel
        schnitt quote verdachts einwohner abitanti habitantes habitants inhabitants reinfections
        imported
    """,
    "population": "population pop popolazione población população bevölkerung bevolking ludność",
    "date": """
        date dates time datetime timestamp period data fecha datum dato päivä päivämäärä dátum
        ημερομηνία дата tarih dt
    """,
    "day": """
        day days giorno giorni día días jour jours tag tage dag dagen dzień den nap день t
    """,
    "week": """
        week weeks wk epiweek settimana semana semaine woche kw tydzień týden vecka uge uke viikko
        неделя
    """,
    "month": "month mese mes mois monat maand miesiąc měsíc månad месяц",
    "year": "year yr anno año ano année jahr jaar rok år vuosi год",
    "region": """
        region regions country countries territory territories state province county district city
        town municipality area location place nation entity canton borough continent admin regione
        provincia comune stato paese nazione país comunidad autónoma ccaa municipio ciudad estado
        região concelho distrito pays département dep commune ville land bundesland kreis landkreis
        stadt gemeinde kanton bezirk gebiet ort regio provincie gemeente województwo powiat kraj
        okres län kommun kommune fylke maakunta județ megye περιφέρεια регион область страна
        jurisdiction school
    """,
    "stratum": """
        age ages aged agegroup sex gender età sesso fascia edad sexo idade etária sexe alter alters
        geschlecht leeftijd leeftijds geslacht wiek płeć věk pohlaví ålder kön возраст пол
    """,
    "sex": """
        male males female females men women maschi femmine uomini donne hombres mujeres homens
        mulheres hommes femmes männer frauen männlich weiblich mannen vrouwen
    """,
    "code": "code codes id iso fips nuts uid key geo codice cod código ine ags",
    "remark": """
        note notes comment comments remark remarks source sources weekday url nota notas fonte
        fuente observaciones remarque remarques commentaire anmerkung bemerkung quelle wochentag
        opmerking uwagi
    """,
    "unknown": "unknown missing unassigned ignoto sconosciuta desconocido inconnu unbekannt",
    # Words that change nothing.
    "filler": """
        of the by in on to and for as at so far no n nb nr num number numbers count counts value
        values reported report reporting rep recorded registered notified people name covid covid19
        19 cov sars coronavirus corona lab laboratory di dei del della numero valore denominazione
        de des du d la le les el en los y e et nombre valeur valor notificados reportados personas
        anzahl zahl zahlen der und wert gemeldete melde kalender personen aantal van liczba počet
        antal antall număr число количество grand group groups gruppe groep grupo classe flu
        influenza influenzale grippe gripe measles ebola cholera dengue mpox figures
    """,
}

# Phrases that mean something other than their words. They are replaced first.
PHRASES = {
    r"\b(new|nova|nouvelle|lower|upper|long) (york|zealand|jersey|mexico|south|hampshire|brunswick"
    r"|caledonia|delhi|orleans|guinea|england|scotia|aquitaine|austria|saxony|silesia|island"
    r"|beach)\b": r"\1\2",
    r"\b(per|by|each|a|al|por|par|pro|za) (day|giorno|dia|jour|tag|dag|сутки)\b": "daily",
    r"\b(per|each|por|par|pro) (week|settimana|semana|semaine|woche)\b": "weekly",
    r"\b(to date|so far|running total)\b": "cumulative",
    r"\b(7|14|28|seven) ?(d|days?|giorni|dias|jours|j|tage|tagen|dagen)\b": "rolling",
    r"\b(100 000|100 k|1 m)\b": "rate",
    r"\b(por|par|pour|pro|je|ogni|su|na|cada) 10+\b": "rate",
    r"^(totale positivi|in bed)$": "active",
    r"\btested positive\b": "positive",
    r"\bepi week\b": "week",
}
