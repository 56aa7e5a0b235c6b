import com.helger.json.IJson;
import com.helger.phase4.crypto.AS4CryptoFactoryInMemoryKeyStore;
import com.helger.phase4.crypto.IAS4CryptoFactory;
import com.helger.phase4.model.pmode.IPMode;
import com.helger.phase4.profile.entsog.ENTSOGPMode;
import com.helger.phase4.servlet.AS4ServerInitializer;
import com.helger.phase4.servlet.mgr.AS4ProfileSelector;
import com.helger.servlet.mock.MockServletContext;
import com.helger.web.scope.mgr.WebScopeManager;
import com.helger.web.scope.mgr.WebScoped;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.concurrent.Executors;

/**
 * phase4 with its ENTSOG profile, as any number of parties, on a loopback port that it prints.
 *
 * <p>A party is a folder with own.p12 and partner.pem. /as4/PARTY is its AS4 endpoint, and a test
 * drives it through /send/PARTY, /received/PARTY and /secure/PARTY. The program ends when its
 * input does.
 */
public final class Peer {
  private static Path folder;

  record Party(String name, IAS4CryptoFactory crypto, X509Certificate partner) {}

  interface Route {
    void serve(Party party, HttpExchange exchange) throws Exception;
  }

  public static void main(String[] arguments) throws IOException {
    folder = Path.of(arguments[0]);
    WebScopeManager.onGlobalBegin(MockServletContext.create());
    AS4ProfileSelector.setCustomAS4ProfileID("entsog");
    AS4ServerInitializer.initAS4Server();
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/as4/", handler(Receiver::receive));
    server.createContext("/received/", handler(Receiver::list));
    server.createContext("/send/", handler(Sender::send));
    server.createContext("/secure/", handler(Securer::secure));
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
    System.out.println(server.getAddress().getPort());
    System.in.readAllBytes();
    Runtime.getRuntime().halt(0);
  }

  /** The profile's own processing mode, for whatever service and action a message names. */
  static IPMode mode(
      String id, String service, String action, String from, String to, String agreement, String url) {
    return ENTSOGPMode.createENTSOGPMode("from", "to", "http://localhost/", (a, b) -> "mode", false);
  }

  static void answer(HttpExchange exchange, int status, byte[] body) throws IOException {
    exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
    exchange.getResponseBody().write(body);
  }

  static void answer(HttpExchange exchange, IJson json) throws IOException {
    answer(exchange, 200, json.getAsJsonString().getBytes(StandardCharsets.UTF_8));
  }

  private static HttpHandler handler(Route route) {
    return exchange -> {
      try (var scope = new WebScoped()) {
        route.serve(party(exchange.getRequestURI().getPath().split("/")[2]), exchange);
      } catch (Exception problem) {
        problem.printStackTrace();
        answer(exchange, 500, problem.toString().getBytes(StandardCharsets.UTF_8));
      } finally {
        exchange.close();
      }
    };
  }

  private static Party party(String name) throws Exception {
    var own = KeyStore.getInstance(folder.resolve(name + "/own.p12").toFile(), "test".toCharArray());
    X509Certificate partner;
    try (InputStream pem = Files.newInputStream(folder.resolve(name + "/partner.pem"))) {
      partner = (X509Certificate) CertificateFactory.getInstance("X.509").generateCertificate(pem);
    }
    var trusted = KeyStore.getInstance("JKS");
    trusted.load(null, null);
    trusted.setCertificateEntry("partner", partner);
    return new Party(name, new AS4CryptoFactoryInMemoryKeyStore(own, "own", "test", trusted), partner);
  }
}
