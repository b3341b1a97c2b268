"""What the headings that people write mean.

A heading is compared without case, accents, spaces or punctuation, and without a unit at its end.
In each list the names after `/` are weak: they count only when no column has one from before it.
A heading that is not listed here may be inferred, from `languages` or from the words inside it.
"""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from gpuaco.formats.table import languages, variants
from gpuaco.formats.table.languages import FILLERS, QUALIFIERS, joined

Kind = Literal["customers", "depots", "vehicles"]


_WINDOW = "timewindow window tw deliverywindow timeslot slot delivery deliver dropoff time 时间窗 时间窗口"
_OPENS = "start open opens from begin earliest early min 开始 起 起始 下限 左 开始时间"
_CLOSES = "end close closes to until till latest late max 结束 止 截止 上限 右 结束时间"
_SOFT = "preferred soft preferredwindow softwindow preferredtime 期望 期望时间窗 软时间窗"
_NUMBER = "id no nr number num code ref reference"

_PLACE = {
    "x": "x xcoord xcord xcoordinate coordx coordinatex xpos posx locationx easting x坐标 "
    "坐标x 横坐标 横坐标x x轴",
    "y": "y ycoord ycord ycoordinate coordy coordinatey ypos posy locationy northing y坐标 "
    "坐标y 纵坐标 纵坐标y y轴",
    "lat": joined("_ gps geo delivery customer dropoff location depot", "lat latitude")
    + " 纬度 緯度 breitengrad breedtegraad latitud широта",
    "lon": joined("_ gps geo delivery customer dropoff location depot", "lon lng long longitude")
    + " 经度 經度 langengrad lengtegraad longitud долгота",
    "latlon": "latlon latlng latlong latitudelongitude / gps coordinates coords",
    "lonlat": "lonlat lnglat longlat longitudelatitude 经纬度",
    "xy": "xy 坐标",
}
_HOURS = {
    "open": f"{joined(_WINDOW, _OPENS)} {joined('ready earliest open opening', '_ time')} opens readydate "
    "earliestarrival earlieststart earliestdelivery notbefore deliverafter starttw 最早时间 最早到达时间 "
    "最早服务时间 最早开始时间 最早送达时间 最早配送时间 左时间窗 就绪时间 准备时间 开始时间 开放时间 "
    "/ start starttime from fromtime begin early et von 最早",
    "close": f"{joined(_WINDOW, _CLOSES)} {joined('due latest close closing', '_ time')} closes deadline "
    "latestarrival lateststart latestdelivery notafter deliverby deliverbefore endtw 最晚时间 最晚到达时间 "
    "最晚服务时间 最晚开始时间 最晚送达时间 最晚配送时间 最迟时间 右时间窗 截止时间 到期时间 "
    "结束时间 关闭时间 "
    "/ duedate end endtime to totime until late lt bis 最晚 截止日期",
    "window": "window windows timewindow timewindows tw deliverywindow timeslot openinghours 时间窗 "
    "时间窗口 / slot hours deliverytime 配送时间 送货时间",
}
LOADS = ("demand", *(f"demand{n}" for n in range(2, 10)), "weight", "volume", "pallets", "quantity")
"""The load dimensions, in the order that they take in a problem."""
_LOAD_NAMES = {
    "demand": "demand demands demand1 需求 需求量 客户需求 客户需求量 货物需求量 配送量 送货量 bedarf "
    "demanda demande / load",
    **{f"demand{n}": f"demand{n} load{n}" for n in range(2, 10)},
    "weight": joined("_ total order gross", "weight")
    + " 重量 货物重量 货重 gewicht poids peso / wt mass kg lbs",
    "volume": joined("_ total order", "volume") + " 体积 货物体积 volumen / vol cube cbm m3",
    "pallets": "pallets pallet palletcount 托盘 托盘数 paletten",
    "quantity": "quantity qty 数量 件数 menge / units pieces parcels packages boxes cartons items cases",
}
_FLEET = {
    "capacity": joined("_ vehicle truck van max", "capacity")
    + " capacity1 maxload 容量 车辆容量 载重 载重量 车辆载重 车辆载重量 最大载重 最大载重量 "
    "额定载重 kapazitat / cap",
    **{f"demand{n}_capacity": f"capacity{n}" for n in range(2, 10)},
    **{
        f"{load}_capacity": f"{load}capacity capacity{load} max{load} {load}limit {more}"
        for load, more in (
            ("weight", "payload"),
            ("volume", "容积 最大体积"),
            ("pallets", ""),
            ("quantity", ""),
        )
    },
    "vehicles": joined("_ num n no noof numberof max available", "vehicles trucks vans")
    + " vehiclecount fleetsize 车辆数 车辆数量 车辆数目 最大车辆数 / vehiclenumber vehiclenum",
    "fixed_cost": "fixedcost vehiclecost 固定成本 固定费用",
    "distance_cost": "distancecost costperkm costperdistance unitdistancecost 单位距离成本 每公里成本",
    "duration_cost": "durationcost costperminute costpermin timecost 单位时间成本",
    "hourly_cost": "costperhour hourlycost hourlyrate 每小时成本",
    "max_distance": "maxdistance maximumdistance distancelimit 最大距离 最大行驶距离 最大里程",
    "max_duration": "maxduration maximumduration maxroutetime maxrouteduration durationlimit "
    "最长时间 最大工作时间",
}
_SKILLS = {"skills": "skills skill requiredskills 技能"}
_SERVICE = (
    joined("service stop unloading unload dwell handling visit", "time duration")
    + " service 服务时间 服务时长 卸货时间 停留时间 装卸时间 servicezeit / duration 时长"
)
_NAMES: dict[Kind, dict[str, str]] = {
    "customers": {
        "id": f"id {joined('order job stop delivery shipment cust customer client node location', _NUMBER)} "
        "订单号 订单编号 订单id 客户编号 客户号 客户id 节点编号 编号 / order no nr number 序号 "
        "customer cust client node "
        "stop 客户 客户点 节点 需求点 name customername clientname 客户名称 名称 code ref "
        "reference label index",
        "type": "isdepot nodetype locationtype stoptype 节点类型 / type kind role 类型 depot",
        **_PLACE,
        "address": "address deliveryaddress streetaddress fulladdress 地址 收货地址 客户地址 "
        "配送地址 / street "
        "address1 addressline1 adresse adres postcode postalcode zip zipcode city",
        **_LOAD_NAMES,
        "service": _SERVICE,
        **_HOURS,
        "date": "deliverydate servicedate 配送日期 送货日期 / date 日期",
        "preferred_open": joined(_SOFT, _OPENS),
        "preferred_close": joined(_SOFT, _CLOSES),
        "preferred": _SOFT,
        "early_cost": "earlycost earlypenalty earlinesscost 早到成本 早到惩罚",
        "late_cost": "latecost latepenalty latenesscost 迟到成本 迟到惩罚",
        "priority": "priority 优先级",
        "prize": "prize skipcost skippenalty droppenalty",
        **_SKILLS,
        **_FLEET,
    },
    "depots": {
        "id": f"id {joined('depot warehouse', _NUMBER)} 编号 仓库编号 配送中心编号 / depot warehouse name "
        "depotname 名称 仓库 配送中心 no number code",
        **_PLACE,
        "address": "address 地址",
        **_HOURS,
        "service": _SERVICE + " loadingtime",
        **_FLEET,
    },
    "vehicles": {
        "id": f"id {joined('vehicle truck van', 'id no name')} 车辆编号 车牌号 编号 / vehicle name plate "
        "licenseplate vehicletype type truck 车型 车辆类型 车辆 名称 driver",
        "depot": "depot depotid startdepot homedepot startlocation warehouse 仓库 配送中心 "
        "车场 起点 / home base",
        "end": "enddepot returndepot endlocation 终点 / end",
        "via": "via loadingdepot",
        "via_service": "viaservice loadingtime",
        "open": f"{joined('shift work ' + _WINDOW, _OPENS)} availablefrom starttime "
        "earliestdeparture 出发时间 "
        "开始时间 / start from open departure",
        "close": f"{joined('shift work ' + _WINDOW, _CLOSES)} availableuntil availableto endtime 结束时间 "
        "/ to until close",
        "window": "shift workinghours window timewindow 工作时间",
        **_SKILLS,
        **_FLEET,
        "vehicles": _FLEET["vehicles"].partition("/")[0] + "count 数量 / number quantity qty available",
        **{
            f"{load}_capacity": f"{_FLEET[f'{load}_capacity']} / {load}"
            for load in ("weight", "volume", "pallets")
        },
    },
}

UNITS: dict[str, tuple[str, float]] = {
    name: (measure, size)
    for measure, size, names in (
        ("time", 1.0, "minutes minute mins min minutos minuten minuti 分钟 分"),
        ("time", 60.0, "hours hour hrs hr h horas heures stunden std ore uren uur 小时"),
        ("time", 1 / 60, "seconds second secs sec s segundos seg secondes sekunden sek secondi seconden 秒"),
        ("weight", 1.0, "kilograms kgs kg kilo kilos quilos 千克 公斤"),
        ("weight", 1000.0, "tonnes tons ton t toneladas tonnen tonnellate 吨"),
        ("weight", 0.001, "grams g gr gramas gramos grammes gramm grammi gram 克"),
        ("weight", 0.45359237, "pounds lbs lb"),
        ("volume", 1.0, "m3 cbm 立方米"),
        ("volume", 0.001, "litres liters l litros liter litri 升"),
        ("length", 1.0, "km 公里 千米"),
        ("length", 0.001, "metres meters m 米"),
        ("length", 1.609344, "miles mi"),
        ("speed", 1.0, "kmh kph"),
        ("speed", 1.609344, "mph"),
        ("other", 1.0, "deg degrees wgs84 hhmm pcs units eur usd gbp 元 件 箱"),
    )
    for name in names.split()
}
"""Each unit's measure, and its size in minutes, kg, cubic metres, km or km/h."""

_DEPOT = re.compile(
    r"(main|central)?(depot|warehouse|distributioncent(er|re)|配送中心|物流中心|仓库|车场)(\d*|[a-z])"
    r"|(deposito|armazem|almacen|entrepot|(zentral|haupt)?lager|magazzino|magazijn)(centrale?|\d*)"
)
_DEPOT_WORD = re.compile("depo|ware|distribution|armazem|almacen|entrepot|lager|magaz", re.I)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


INFERRED = 1000
"""Ranks from here on are of inferred meanings. Such a column is read only if its cells suit the meaning."""
_TAKES_QUALIFIERS = {
    *LOADS,
    *_PLACE,
    *_HOURS,
    "service",
    "priority",
    "address",
    "capacity",
    "weight_capacity",
}
_TAKES_QUALIFIERS -= {"x", "y"}


class Match(NamedTuple):
    meaning: str
    rank: int
    """A lower rank is a surer match. Each heading for an id has its own, since tables often have several."""
    unit: str = ""


def key(text: object) -> str:
    letters = unicodedata.normalize("NFKD", str(text)[:200]).casefold()
    return "".join(filter(str.isalnum, letters))


def meanings(kind: Kind) -> list[str]:
    found = [*_NAMES[kind], *languages.NAMES[kind]]
    if kind == "customers":
        found += map(variants.at_pickup, (*LOADS, *variants.AT_PICKUP))
        found += [name for n in range(2, variants.MOST_WINDOWS + 1) for name in variants.window(n)]
    for n in range(1, variants.MOST_BREAKS + 1) if kind == "vehicles" else ():
        found += [*variants.window(n, "break_"), variants.numbered("break_duration", n)]
    return list(dict.fromkeys(found))


def names_depot(text: str) -> bool:
    if text.isascii() and not _DEPOT_WORD.search(text):
        return False
    return _DEPOT.fullmatch(key(text)) is not None


@cache
def _index(kind: Kind) -> dict[str, Match]:
    index: dict[str, Match] = {}
    for meaning, names in _NAMES[kind].items():
        strong, _, weak = names.partition("/")
        for position, name in enumerate(strong.split() + weak.split()):
            rank = position if meaning in ("id", "address") else int(position >= len(strong.split()))
            index.setdefault(key(name), Match(meaning, rank))
    return index


@cache
def _translations(kind: Kind) -> dict[str, Match]:
    index: dict[str, Match] = {}
    for meaning, names in languages.NAMES[kind].items():
        for position, name in enumerate(names.split()):
            rank = position if meaning in ("id", "address") else int(name.startswith("?"))
            index.setdefault(name.removeprefix("?"), Match(meaning, INFERRED + rank))
    return index


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading))
    return [key(word) for word in re.findall(r"[^\W_]+", spaced)]


def match(heading: object, kind: Kind) -> Match | None:
    if not isinstance(heading, str) or len(heading) > 80:
        return None
    return _listed(heading, kind) or _inferred(heading, kind) or _variant(heading, kind)


@lru_cache(maxsize=4096)
def _variant(heading: str, kind: Kind) -> Match | None:
    """A known heading with a word or a number added."""
    words = words_of(_BRACKETS.sub(" ", heading))
    unit = next((word for word in map(key, _BRACKETS.findall(heading)) if word in UNITS), "")
    if words[-2:] == ["km", "h"] and (found := match(" ".join(words[:-2]), kind)):
        return found._replace(unit="kmh") if found.meaning == "speed" else None
    found = {"customers": _of_an_order, "vehicles": _of_a_break}.get(kind, lambda _: None)(words)
    return found and found._replace(rank=INFERRED + (0 < found.rank % INFERRED < 2), unit=unit or found.unit)


def _of_an_order(words: list[str]) -> Match | None:
    def plain(rest: list[str]) -> Match | None:
        text = " ".join(word for word in rest if word not in FILLERS)
        return _listed(text, "customers") or _inferred(text, "customers")

    if (rest := variants.without_pickup(words)) is not None:
        loaded = languages.ORIGIN.isdisjoint(words)
        if set(rest) <= languages.AMOUNT:
            may_be_cash = any(word.startswith("collect") for word in words)
            return Match("pickup", 0) if loaded and not may_be_cash else None
        found = plain(rest)
        known = found and found.meaning in (*variants.AT_PICKUP, *LOADS * loaded)
        return found._replace(meaning=variants.at_pickup(found.meaning)) if found and known else None
    if words[:1] in (["from"], ["to"]) or (words and words[0] in languages.DELIVERY):
        found = plain(words[1:])
        if found and found.meaning in _PLACE:
            return found._replace(meaning=variants.at_pickup(found.meaning)) if words[0] == "from" else found
    split = variants.without_number(words, variants.MOST_WINDOWS)
    if split and (found := plain(split[0])) and found.meaning in variants.WINDOW:
        return found._replace(meaning=variants.numbered(found.meaning, split[1]))
    return None


def _of_a_break(words: list[str]) -> Match | None:
    words, number = variants.without_number(words, variants.MOST_BREAKS) or (words, 1)
    if (rest := variants.without(words, languages.BREAK, languages.BREAK_BEGINNINGS)) is None:
        return None
    rest = [word for word in rest if word not in FILLERS and word not in languages.BREAK]
    unit = rest.pop() if rest and UNITS.get(rest[-1], ("", 1.0))[0] == "time" else ""
    if set(rest) <= languages.LENGTH | {"time", "zeit", "tijd"}:  # the cells may show it to be a window
        return Match(variants.numbered("break_duration", number), 0, unit)
    found = match(" ".join(rest), "customers")
    if found is None or found.meaning not in variants.WINDOW:
        return None
    return Match(variants.numbered(f"break_{found.meaning}", number), 0, unit)


@lru_cache(maxsize=4096)
def _inferred(heading: str, kind: Kind) -> Match | None:
    words = words_of(_BRACKETS.sub(" ", heading))
    unit = next((word for word in map(key, _BRACKETS.findall(heading)) if word in UNITS), "")
    # "min" is a unit in "Standzeit min", but not in "Hora min".
    if found := _by_words(words, kind):
        return found._replace(unit=unit or (words[-1] if words[-1] in UNITS and words[-1] != "min" else ""))
    if len(words) > 1 and words[-1] in UNITS:
        if found := _by_words(words[:-1], kind):
            return found._replace(unit=words[-1])
        if set(words[:-1]) <= QUALIFIERS | FILLERS and (found := _listed(words[-1], kind)):  # total_kg
            return found._replace(rank=INFERRED + 3) if found.meaning in LOADS else None
    return None


def _by_words(words: list[str], kind: Kind) -> Match | None:
    index, translations = _index(kind), _translations(kind)
    kept = [word for word in words if word not in FILLERS]
    for name in ("".join(words), "".join(kept)):
        if name in translations:
            return translations[name]
    # Qualifiers are words of their own, or the first part of a compound, as in Paketgewicht.
    bare = "".join(word for word in kept if word not in QUALIFIERS)
    for name in ("".join(kept[1:]) if kept[:1] and kept[0] in QUALIFIERS else bare, bare, *_tails(bare)):
        listed, translated = index.get(name), translations.get(name)
        for found, sure in ((listed, 0), (translated, INFERRED)):
            # A weak name may mean something else in company: ship_to is not a closing time.
            if found and found.meaning in _TAKES_QUALIFIERS and (found.rank == sure or name in ("wt", "vol")):
                return Match(found.meaning, INFERRED + 2)
    return None


def _tails(compound: str) -> list[str]:
    return [compound[cut:] for cut in range(4, len(compound) - 2) if compound[:cut] in QUALIFIERS]


def _listed(heading: str, kind: Kind) -> Match | None:
    index = _index(kind)
    text = unicodedata.normalize("NFKC", heading).replace("#", " no " if heading.rstrip()[-1:] == "#" else "")
    if found := index.get(key(text)):
        return found._replace(unit=key(text) if key(text) in UNITS else "")
    aside = [key(inside) for inside in _BRACKETS.findall(text)]
    if aside and (found := _listed(_BRACKETS.sub("", text), kind)):
        return found._replace(unit=next((word for word in aside if word in UNITS), found.unit))
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    if len(words) > 1 and (unit := key(words[-1])) in UNITS:
        found = index.get(key("".join(words[:-1]))) or index.get(key("".join(words[:-1])).removesuffix("in"))
        return found._replace(unit=unit) if found else None
    return None


def unit_of(heading: str) -> str:
    """The unit at the end of a heading whose meaning is not known."""
    words = re.findall(r"[^\W_]+", heading)
    return key(words[-1]) if words and key(words[-1]) in UNITS else ""
