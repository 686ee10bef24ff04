"""When two spellings name the same creator, subject or language."""

import re

from dml_rdf.collection.store.words import words_of

_LIFE_DATES = re.compile(r"[\s,]*[(\[]?\b\d{4}\??\s*[-–]\s*(?:\d{4}\??)?[)\]]?\.?$")
_SUFFIX = re.compile(r"(?i)\s*(?:jr|sr|ii|iii|iv|inc|ltd|llc|ph\.?d|m\.?d)\.?\s*")
_ORCID = re.compile(r"(?i)\s*(?:(?:https?://)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])\s*")
# The codes of ISO 639-2, which libraries use, for the languages that have a tag of two letters.
_LIBRARY_CODES = """
    aar:aa abk:ab afr:af aka:ak alb:sq amh:am ara:ar arg:an arm:hy asm:as ava:av ave:ae aym:ay aze:az bak:ba bam:bm
    baq:eu bel:be ben:bn bih:bh bis:bi bod:bo bos:bs bre:br bul:bg bur:my cat:ca ces:cs cha:ch che:ce chi:zh chu:cu
    chv:cv cor:kw cos:co cre:cr cym:cy cze:cs dan:da deu:de div:dv dut:nl dzo:dz ell:el eng:en epo:eo est:et eus:eu
    ewe:ee fao:fo fas:fa fij:fj fin:fi fra:fr fre:fr fry:fy ful:ff geo:ka ger:de gla:gd gle:ga glg:gl glv:gv gre:el
    grn:gn guj:gu hat:ht hau:ha heb:he her:hz hin:hi hmo:ho hrv:hr hun:hu hye:hy ibo:ig ice:is ido:io iii:ii iku:iu
    ile:ie ina:ia ind:id ipk:ik isl:is ita:it jav:jv jpn:ja kal:kl kan:kn kas:ks kat:ka kau:kr kaz:kk khm:km kik:ki
    kin:rw kir:ky kom:kv kon:kg kor:ko kua:kj kur:ku lao:lo lat:la lav:lv lim:li lin:ln lit:lt ltz:lb lub:lu lug:lg
    mac:mk mah:mh mal:ml mao:mi mar:mr may:ms mkd:mk mlg:mg mlt:mt mon:mn mri:mi msa:ms mya:my nau:na nav:nv nbl:nr
    nde:nd ndo:ng nep:ne nld:nl nno:nn nob:nb nor:no nya:ny oci:oc oji:oj ori:or orm:om oss:os pan:pa per:fa pli:pi
    pol:pl por:pt pus:ps que:qu roh:rm ron:ro rum:ro run:rn rus:ru sag:sg san:sa sin:si slk:sk slo:sk slv:sl sme:se
    smo:sm sna:sn snd:sd som:so sot:st spa:es sqi:sq srd:sc srp:sr ssw:ss sun:su swa:sw swe:sv tah:ty tam:ta tat:tt
    tel:te tgk:tg tgl:tl tha:th tib:bo tir:ti ton:to tsn:tn tso:ts tuk:tk tur:tr twi:tw uig:ug ukr:uk urd:ur uzb:uz
    ven:ve vie:vi vol:vo wel:cy wln:wa wol:wo xho:xh yid:yi yor:yo zha:za zho:zh zul:zu
"""
_TAGS = {pair[:3]: pair[4:] for pair in _LIBRARY_CODES.split()}


def creator_key(name: str) -> str:
    """The same for "Mensah, Kofi", "Kofi Mensah" and "MENSAH, Kofi (1901-1980)"."""
    pieces = _LIFE_DATES.sub("", name[:500]).split(",")
    if len(pieces) > 1 and not _SUFFIX.fullmatch(pieces[1]):
        pieces[:2] = pieces[1], pieces[0]
    return " ".join(words_of(" ".join(pieces))) or subject_key(name)


def subject_key(subject: str) -> str:
    """Case, accents and punctuation do not count, but C, C++ and C# stay three subjects."""
    return " ".join(words_of(subject)) + "".join(re.findall("[+#]", subject)) or " ".join(subject.split())


def language_key(tag: str) -> str:
    """The same for "de", "deu" and "GER"."""
    language, hyphen, rest = tag.lower().replace("_", "-").partition("-")
    return _TAGS.get(language, language) + hyphen + rest


KEYS = {"creator": creator_key, "subject": subject_key}


def surname_first(name: str) -> str:
    """What a creator is sorted by."""
    return " ".join(words_of(name if "," in name else f"{name.rpartition(' ')[2]} {name}"))


def as_orcid(text: str) -> str | None:
    found = _ORCID.fullmatch(text)
    return found and "https://orcid.org/" + found[1].upper()
