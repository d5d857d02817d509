"""Usage: clients.py SCENARIO ENDPOINT [ARGUMENT...]. Prints what the client saw, as JSON."""

import json
import sys

from rdflib import Graph, Literal, Namespace
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import CSV, GET, JSON, JSONLD, POST, POSTDIRECTLY, RDFXML, TURTLE, URLENCODED, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

EX = Namespace("http://example.org/")
NAME = f"{{ <{EX.ann}> <{EX.name}> ?name }}"


def ask(url: str, text: str, result_format: str = JSON, method: str = GET, encoding: str = URLENCODED):
    client = SPARQLWrapper(url, returnFormat=result_format)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    client.setQuery(text)
    return client.query()


def column(result, name: str) -> list[str]:
    return [row[name]["value"] for row in result.convert()["results"]["bindings"]]


def wrapper_reads(url: str) -> dict:
    select, construct = f"SELECT ?name {NAME}", f"CONSTRUCT WHERE {NAME}"
    graphs = [ask(url, construct, result_format).convert() for result_format in (XML, RDFXML, JSONLD)]
    graphs.append(Graph().parse(data=ask(url, construct, TURTLE).convert(), format="turtle"))
    try:
        ask(url, "SELECT * { ?s ?p }")
        refusal = None
    except QueryBadFormed as error:
        refusal = str(error)
    return {
        "names": [
            *column(ask(url, select), "name"),
            *column(ask(url, select, method=POST), "name"),
            *column(ask(url, select, method=POST, encoding=POSTDIRECTLY), "name"),
            ask(url, select, XML).convert().getElementsByTagName("literal")[0].firstChild.data,
            *(str(graph.value(EX.ann, EX.name)) for graph in graphs),
        ],
        "csv": ask(url, f"SELECT ?age {{ ?s <{EX.age}> ?age }}", CSV).convert().decode(),
        "ask": ask(url, f"ASK {NAME}").convert()["boolean"],
        "refusal": refusal,
    }


def wrapper_writes(url: str, text: str) -> None:
    for subject, encoding in ((EX.form, URLENCODED), (EX.direct, POSTDIRECTLY)):
        ask(url, f"INSERT DATA {{ <{subject}> <{EX.note}> {Literal(text).n3()} }}", method=POST, encoding=encoding)


def wrapper_gets(url: str, definition: str, get: str) -> list[str]:
    ask(url, definition, method=POST)
    return column(ask(url, get), "friend")


def graph_at(url: str, name=DATASET_DEFAULT_GRAPH_ID, **options) -> Graph:
    return Graph(SPARQLUpdateStore(url, url, **options), identifier=name)


def rdflib_reads(url: str) -> list[dict]:
    graphs = [graph_at(url), graph_at(url, method="POST", returnFormat="json"), graph_at(url, method="POST_FORM")]
    return [
        {
            "size": len(graph),
            "name": str(graph.value(EX.ann, EX.name)),
            "age": graph.value(EX.ann, EX.age).toPython(),
            "knows": (EX.ann, EX.knows, EX.bob) in graph,
        }
        for graph in graphs
    ]


def rdflib_writes(url: str, text: str) -> dict:
    graph = graph_at(url, EX.notes, autocommit=False)
    graph.add((EX.ann, EX.note, Literal(text)))
    graph.add((EX.bob, EX.note, Literal("gone")))
    graph.commit()
    graph.remove((EX.bob, None, None))
    graph.update(f"INSERT {{ <{EX.cy}> ?p ?o }} WHERE {{ <{EX.ann}> ?p ?o }}")
    graph.commit()
    return {"size": len(graph), "graphs": [str(name) for name in graph.store.contexts()]}


def rdflib_gets(url: str, definition: str, get: str) -> list[str]:
    # A Graph would send its name as default-graph-uri, and a GET takes no dataset.
    store = SPARQLUpdateStore(url, url)
    store.update(definition)
    return [str(row.friend) for row in store.query(get)]


print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
