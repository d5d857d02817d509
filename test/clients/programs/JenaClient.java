import org.apache.jena.atlas.json.JsonObject;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.rdf.model.Property;
import org.apache.jena.rdf.model.ResourceFactory;
import org.apache.jena.rdfconnection.RDFConnection;
import org.apache.jena.rdfconnection.RDFConnectionRemote;

/** Usage: JenaClient SCENARIO ORIGIN [ARGUMENT...]. Prints what the client saw, as JSON. */
public class JenaClient {
  static final String EX = "http://example.org/";
  static final Property NAME = ResourceFactory.createProperty(EX + "name");
  static final String WHERE = "WHERE { <" + EX + "ann> <" + NAME + "> ?name }";

  public static void main(String[] args) throws Exception {
    JsonObject seen = new JsonObject();
    var builder = RDFConnectionRemote.service(args[1]).queryEndpoint("sparql").updateEndpoint("sparql").gspEndpoint("store");
    // Jena's own parser knows neither DEFINE nor GET.
    try (RDFConnection connection = builder.parseCheckSPARQL(!args[0].equals("gets")).build()) {
      switch (args[0]) {
        case "reads" -> read(connection, seen);
        case "writes" -> write(connection, seen);
        default -> {
          connection.update(args[2]);
          connection.querySelect(args[3], row -> seen.put("friend", row.getResource("friend").getURI()));
        }
      }
    }
    System.out.write(seen.toString().getBytes("UTF-8"));
    System.out.flush();
  }

  static void read(RDFConnection connection, JsonObject seen) {
    connection.querySelect("SELECT ?name " + WHERE, row -> seen.put("select", row.getLiteral("name").getString()));
    seen.put("ask", connection.queryAsk("ASK " + WHERE));
    seen.put("construct", nameIn(connection.queryConstruct("CONSTRUCT " + WHERE)));
    seen.put("describe", nameIn(connection.queryDescribe("DESCRIBE <" + EX + "ann>")));
    seen.put("fetch", nameIn(connection.fetch()));
    seen.put("fetchDataset", nameIn(connection.fetchDataset().getDefaultModel()));
  }

  static void write(RDFConnection connection, JsonObject seen) {
    Model names = connection.queryConstruct("CONSTRUCT " + WHERE);
    connection.put(EX + "put", names);
    connection.load(EX + "posted", names);
    connection.put(EX + "deleted", names);
    connection.delete(EX + "deleted");
    connection.update("INSERT { GRAPH <" + EX + "updated> { <" + EX + "ann> <" + NAME + "> ?name } } " + WHERE);
    seen.put("fetch", nameIn(connection.fetch(EX + "put")));
  }

  static String nameIn(Model model) {
    return model.createResource(EX + "ann").getRequiredProperty(NAME).getString();
  }
}
