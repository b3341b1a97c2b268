"""The usual headings and words of order sheets in six more languages.

Lists run through Portuguese, Spanish, French, German, Italian and Dutch, and may end in less common English.
Names are written as `headings.key` leaves them, and without the small words in `FILLERS`.
A name with `?` in front is weak: it counts only when no column has a surer one.
"""

from __future__ import annotations

from itertools import product


def joined(*parts: str) -> str:
    """Every way to take one word from each part, where `_` is no word."""
    return " ".join("".join(words).replace("_", "") for words in product(*(part.split() for part in parts)))


def _either_order(first: str, second: str) -> str:
    return f" {joined(first, second)} {joined(second, first)} "


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


FILLERS = _words(
    """
    de da do das dos del della dello dei di du des d l la le el lo il der die den het the of per par por pro
    em en in im
    """
)
QUALIFIERS = _words(
    """
    total totale totaal gesamt bruto brut brutto gross lordo net netto liquido
    pedido entrega cliente encomenda carga pacote mercadoria destino destinatario
    envio paquete mercancia
    commande livraison client colis marchandise
    auftrag auftrags liefer lieferung kunde kunden paket sendung sendungs ladungs fracht ziel
    ordine consegna pacco merce spedizione destinazione
    bestelling levering lever aflever bezorg klant pakket zending lading
    order delivery customer package parcel shipment consignment cargo goods freight dropoff drop destination
    dest stop job site store address geo gps actual estimated est expected planned requested required
    """
)
"""Words that leave a heading's meaning as it is: `package_weight`, `Peso total`, `Gesamtgewicht`."""

PICKUP = _words(
    """
    pickup pickups collect collection collections collected backhaul backhauls
    coleta recolha retirada recogida recoleccion enlevement ramassage collecte abholung abhol ritiro
    ophalen ophaal ophaling afhalen afhaling 取货
    """
)
ORIGIN = _words("origin origem origen origine ursprung herkomst")
PICKUP_BEGINNINGS = ("pickup", "abholungs", "abhol", "ophaal", "afhaal", "取货")
DELIVERY = _words(
    """
    delivery deliveries deliver delivered dropoff drop destination dest linehaul
    entrega destino livraison lieferung liefer zustellung ziel consegna destinazione levering aflever 送货
    """
)
AMOUNT = _words("amount amounts size load total 量")
"""After a word for pickup or delivery, these say that the column holds the load."""
BREAK = _words(
    "break breaks lunch pausa intervalo almoco descanso almuerzo comida pause dejeuner pranzo pauze 休息"
)
BREAK_BEGINNINGS = ("break", "lunch", "mittagspause", "pausen", "pauze", "休息")
LENGTH = _words("duration length min mins minutes duracao duracion duree dauer lange durata duur 时长")
YES = _words("1 true yes y x sim si oui ja 是")
NO = _words("0 false no n nao non nein nee 否")

_NUMBER = "id n no nr nro num numero nummer cod codigo code codice ref"
_COUNT = "n no nr num number numero qtd cantidad nb nombre anzahl aantal"
_TIME = """
    hora horario janela entrega
    ventana franja ventanahoraria
    heure horaire creneau plage fenetre livraison
    zeit uhrzeit zeitfenster fenster lieferzeit lieferfenster lieferung anlieferung ankunft
    ora orario finestra fascia fasciaoraria consegna
    tijd venster tijdvenster tijdvak venstertijd levertijd levering
"""
_OPENS = """
    inicial inicio abertura min minima
    desde apertura
    debut ouverture
    von ab beginn anfang start fruheste frueheste
    inizio dalle
    van vanaf begin vroegste
"""
_CLOSES = """
    final fim termino fechamento ate limite max maxima
    fin hasta cierre
    fermeture
    bis ende end spateste spaeteste
    fine alle chiusura
    tot eind einde uiterste laatste
"""

_PLACE = {
    "lat": "latitudine geografischebreite geographischebreite",  # Breite alone is a parcel's width
    "lon": "longitudine geografischelange laengengrad",
    "x": "coordenadax coordonneex xkoordinate xcoordinaat",
    "y": "coordenaday coordonneey ykoordinate ycoordinaat",
    "latlon": "?coordenadas ?coordonnees ?koordinaten ?coordinate ?coordinaten",
    "address": "endereco morada direccion domicilio anschrift strasse indirizzo straat rua calle rue",
}
_HOURS = {
    "open": _either_order(_TIME, _OPENS)
    + """
        abertura ?inicio
        apertura ?desde
        ouverture auplustot ?debut
        fruhestens fruehestens offnung ?ab ?beginn
        ?inizio ?dalle
        vroegst ?vanaf ?van
        deliverystarttime windowstarttime slotstarttime
    """,
    "close": _either_order(_TIME, _CLOSES)
    + """
        fechamento ?fim ?ate
        cierre ?hasta ?fin
        fermeture auplustard
        spatestens spaetestens ?ende
        chiusura ?fine ?alle ?entro
        uiterlijk ?tot ?eind ?einde
        deliveryendtime windowendtime slotendtime
    """,
    "window": """
        janela janelatempo janelahorario ?horario
        ventana ventanahoraria ventanatiempo franja franjahoraria
        creneau creneauhoraire plagehoraire fenetrehoraire fenetretemps ?horaire ?horaires
        zeitfenster lieferfenster offnungszeiten ?lieferzeit
        fasciaoraria finestraoraria finestratemporale ?orario
        tijdvenster tijdvak tijdslot venstertijd venstertijden openingstijden ?levertijd
    """,
}
_SERVICE = f"""
    {joined("tempo duracao", "servico atendimento descarga parada entrega")} ?duracao
    {joined("tiempo duracion", "servicio atencion descarga parada entrega")} ?duracion
    {joined("temps duree", "service arret dechargement visite livraison surplace")} ?duree
    {joined("stand halte entlade ablade aufenthalts service stopp", "zeit dauer")} ?dauer
    {joined("tempo durata", "servizio sosta scarico consegna")} ?sosta ?durata
    {joined("service los stop bezoek", "tijd duur")} ?duur
    timeonsite onsitetime droptime
"""
_LIMIT = "capacidade capacidad capacite kapazitat kapazitaet capacita capaciteit max maximo maxima massimo"
_MOST = "max maximum maximo maxima maximal maximale massimo maximaal"
_RELOAD = "reload reloading recarga rechargement nachladen nachlade ricarica herladen herlaad"
_RELOADS = "recargas rechargements nachladungen ricariche herladingen"
_OVERTIME = """
    overtime horaextra horasextra horasextras heuressup heuressupplementaires uberstunden ueberstunden
    straordinario straordinari overuren overwerk
"""
_COST = "cost custo costo coste cout kosten"
_SPEED = "speed velocidade velocidad vitesse geschwindigkeit velocita snelheid"
_FLEET = {
    "capacity": f"""
        {joined("capacidade capacidad capacite capacita", "_ max maxima carga charge carico")}
        capacidadeveiculo capacidadvehiculo capacitevehicule capacitaveicolo
        cargamaxima chargemax chargemaximale
        kapazitaet ladekapazitat fahrzeugkapazitat capaciteit laadcapaciteit
    """,
    "weight_capacity": _either_order(_LIMIT, "peso poids gewicht kg")
    + "cargautil chargeutile nutzlast zuladung portata laadvermogen",
    "volume_capacity": _either_order(_LIMIT, "volume volumen m3") + "ladevolumen laadvolume",
    "pallets_capacity": _either_order(_LIMIT, "pallets paletes palets palettes paletten bancali")
    + "stellplatze",
    "vehicles": joined(
        "n num numero nombre quantidade cantidad anzahl aantal",
        "veiculos vehiculos vehicules fahrzeuge veicoli voertuigen",
    ),
    "fixed_cost": "custofixo costofijo costefijo coutfixe fixkosten costofisso vastekosten",
    "distance_cost": joined("custo costo coste cout kosten cost", "km") + " kilometerkosten",
    "hourly_cost": "custohora costohora costehora couthoraire coutheure kostenstunde stundensatz costoorario "
    "uurtarief kostenuur",
    "max_distance": "distanciamaxima distancemax distancemaximale maxstrecke distanzamassima maxafstand",
    "max_duration": "duracaomaxima duracionmaxima dureemax dureemaximale maxdauer duratamassima maxduur",
    "max_stops": _either_order(f"{_MOST} limit limite", "stops tasks visits paradas arrets stopps fermate")
    + "stoplimit stopsroute",
    "max_reloads": _either_order(_MOST, f"reloads {_RELOADS}"),
    "max_trips": _either_order(_MOST, "trips viagens viajes tournees touren viaggi ritten"),
    "reload_service": _either_order(
        _RELOAD, "time duration service tempo tiempo temps duree dauer zeit durata tijd duur"
    ),
    "overtime_after": _either_order(_OVERTIME, "after threshold apos despues apres ab nach dopo na vanaf"),
    "overtime_cost": _either_order(_OVERTIME, _COST) + joined("overtime", "_ cost", "minute"),
    "overtime_hourly_cost": joined(
        f"_ {_COST}", _OVERTIME, f"_ {_COST} rate", "hour hourly hora heure stunde ora uur"
    )
    + " overtimerate overtimehourlycost overtimehourlyrate",
    "speed_factor": _either_order(
        "factor fator facteur faktor fattore", _SPEED + " geschwindigkeits snelheids"
    ),
}
_SKILLS = "habilidades competencias competences fahigkeiten qualifikation competenze vaardigheden"
_DEPOT = "deposito armazem almacen entrepot lager magazzino magazijn"
_ORDER = (
    "pedido encomenda orden commande auftrag auftrags bestell bestellung ordine bestel bestelling opdracht"
)
_CUSTOMER = "cliente client kunde kunden klant"
_NAME = "nome nombre nom naam"
_VEHICLE = "veiculo vehiculo vehicule fahrzeug veicolo mezzo voertuig wagen"

NAMES: dict[str, dict[str, str]] = {
    "customers": {
        "id": f"{_either_order(_ORDER, _NUMBER)} ordernummer {_ORDER} {_either_order(_CUSTOMER, _NUMBER)} "
        f"{_CUSTOMER} codigo codice numero nummer {_NAME} {_either_order(_CUSTOMER, _NAME + ' name')}",
        "type": "?tipo ?typ ?soort",
        **_PLACE,
        "demand": "domanda vraag nachfrage ?carga ?charge ?ladung ?carico ?lading",
        "weight": "peso poids gewicht weight massa masse ?kilos ?quilos",
        "volume": "volume volumen cubagem cubicaje cubage ?inhoud",
        "pallets": joined(f"_ {_COUNT}", "pallets paletes palets tarimas palettes paletten bancali"),
        "quantity": """
            quantidade qtd qtde ?caixas ?unidades
            cantidad ?bultos ?cajas ?paquetes
            quantite qte ?colis ?nbcolis ?nombrecolis
            anzahl stuckzahl ?stuck ?pakete ?packstucke ?anzahlpakete
            quantita qta ?colli ?pezzi ?numerocolli
            aantal hoeveelheid ?stuks ?aantalcolli ?pakketten
        """
        + joined(_COUNT, "packages parcels boxes items pieces cartons")
        + " "
        + joined("package parcel box item piece", "count"),
        "service": _SERVICE,
        **_HOURS,
        "date": """
            dataentrega ?data
            fechaentrega ?fecha
            datelivraison
            lieferdatum ?datum
            dataconsegna
            leverdatum bezorgdatum afleverdatum
        """,
        "priority": "prioridade prioridad priorite prioritat prioritaet priorita prioriteit prio",
        "skills": _SKILLS,
        "pickup": "returns devolucoes devoluciones retours retouren resi",
        "shipment": joined("shipment pair request", "_ key pair")
        + " "
        + joined("pair request", _NUMBER)
        + " "
        + joined("_ id numero", "remessa envio expedition sendung spedizione zending"),
        "max_ride": joined(_MOST, "ride transit", "_ time duration")
        + " ridelimit maxtimeonboard tempomaximobordo tiempomaximobordo tempsmaxbord dureemaxtrajet"
        " maxfahrzeit maxtransportzeit tempomassimobordo maxrittijd maxritduur",
        "release": joined("release released", "_ time at")
        + " readyatdepot availableatdepot "
        + joined("_ hora heure ora", "liberacao liberacion miseadisposition rilascio")
        + " freigabe freigabezeit bereitstellung bereitstellungszeit vrijgave vrijgavetijd",
        "group": joined("alternative alternatives", "group id")
        + " oneof "
        + joined("?", "alternative alternatives alternativa alternativas alternatief")
        + " ?group ?groupid ?grupo ?groupe ?gruppe ?gruppo ?groep",
        "vehicle_type": "vehicletype requiredvehicle requiredvehicletype "
        + _either_order(_VEHICLE, "tipo type typ"),
        **_FLEET,
    },
    "depots": {"id": f"{_DEPOT} codigo codice {_NAME}", **_PLACE, **_HOURS, "service": _SERVICE, **_FLEET},
    "vehicles": {
        "id": f"{_either_order(_VEHICLE, _NUMBER)} {_VEHICLE} placa matricula immatriculation kennzeichen "
        f"targa kenteken {_either_order(_VEHICLE, 'tipo type typ')} {_NAME} tipo typ",
        "depot": _DEPOT,
        "open": _HOURS["open"] + _either_order("turno jornada service schicht dienst", _OPENS),
        "close": _HOURS["close"] + _either_order("turno jornada service schicht dienst", _CLOSES),
        "window": "turno jornada horario horaires schicht arbeitszeit orario dienst werktijd",
        "skills": _SKILLS,
        **_FLEET,
        "vehicles": _FLEET["vehicles"] + " quantidade qtd cantidad quantite anzahl quantita aantal",
        "weight_capacity": _FLEET["weight_capacity"] + " ?peso ?poids ?gewicht ?kg",
        "volume_capacity": _FLEET["volume_capacity"] + " ?volumen ?m3",
        "reload_depots": f"{_RELOAD} reloads {_RELOADS} canreload multitrip "
        "reloadat reloaddepots reloaddepot " + _either_order(_RELOAD, _DEPOT),
        "speed": joined("_ average avg", _SPEED, "_ media moyenne"),
        "profile": "profile routingprofile perfil profil profilo profiel",
        "first_stops": "firststop firststops primeirasparadas primerasparadas premiersarrets "
        "erstestopps primefermate eerstestops",
    },
}

PRIORITIES = {
    word: level
    for level, words in enumerate(
        (
            "urgent critical emergency asap highest veryhigh urgente urgence dringend eilig spoed 紧急",
            "high express rush priority important vip alta alto expresso haute elevee hoch hoog 高",
            "medium normal standard regular media medio padrao estandar moyenne normale mittel normaal "
            "standaard gemiddeld 中 普通",
            "low economy lowest baixa baixo baja bajo basse faible niedrig bassa laag 低",
        )
    )
    for word in words.split()
}

SHEETS = {
    "distances": "distancias?|distanze|entfernungen|distanzen|afstanden",
    "durations": "tempos|tiempos|duracoes|duraciones|durees|fahrzeiten|tempi|reistijden",
    "depots": "depositos?|depositi|armaze(m|ns)|almacen(es)?|entrepots?|lager|magazzin[oi]|magazijn(en)?",
    "vehicles": "veiculos|frota|vehiculos|flota|vehicules|flotte|fahrzeuge|fuhrpark|veicoli|mezzi|flotta|"
    "voertuigen|wagenpark",
    "customers": "pedidos|clientes|entregas|commandes|livraisons|auftrage|kunden|lieferungen|ordini|clienti|"
    "consegne|bestellingen|klanten|leveringen",
}
"""Patterns for the names of a workbook's sheets."""
