import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.Properties;
import java.util.Scanner;
import java.util.concurrent.CountDownLatch;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;

/**
 * The `json` workload on Kafka Streams, with Jackson bound to classes. It does less: it parses no timestamp.
 * Each line of input is a job: bootstrap servers, input topic, output topic (which also names the group), count of records.
 */
public final class BillOrders {
  public static final class Order {
    public long order_id;
    public int user_id;
    public String product;
    public String category;
    public String country;
    public int quantity;
    public BigDecimal unit_price;
    public String status;
    public boolean express;
    public String placed_at;
  }

  public record Bill(long order_id, int user_id, String product, BigDecimal total, String shipping, String placed_at) {}

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final ObjectReader ORDERS = JSON.readerFor(Order.class);
  private static final ObjectWriter BILLS = JSON.writerFor(Bill.class);

  public static void main(String[] unused) throws InterruptedException {
    for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); ) {
      run(lines.nextLine().split(" "));
      System.gc();
      System.out.println("ok");
    }
  }

  private static void run(String[] args) throws InterruptedException {
    CountDownLatch unread = new CountDownLatch(Integer.parseInt(args[3]));
    StreamsBuilder builder = new StreamsBuilder();
    builder
        .stream(args[1], Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
        .mapValues(
            value -> {
              unread.countDown();
              return bill(value);
            })
        .filter((key, bill) -> bill != null)
        .to(args[2], Produced.with(Serdes.ByteArray(), Serdes.ByteArray()));

    try (KafkaStreams streams = new KafkaStreams(builder.build(), properties(args[0], args[2]))) {
      streams.setUncaughtExceptionHandler(
          error -> {
            error.printStackTrace();
            Runtime.getRuntime().halt(1);
            return null;
          });
      streams.start();
      unread.await();
    }
  }

  private static Properties properties(String bootstrap, String group) {
    Properties properties = new Properties();
    properties.put("bootstrap.servers", bootstrap);
    properties.put("application.id", group);
    properties.put("commit.interval.ms", "100");
    properties.put("fetch.max.bytes", "8388608");
    properties.put("max.poll.records", "2000");
    properties.put("receive.buffer.bytes", "-1");
    properties.put("send.buffer.bytes", "-1");
    properties.put("batch.size", "262144");
    properties.put("linger.ms", "5");
    return properties;
  }

  private static byte[] bill(byte[] value) {
    try {
      Order order = ORDERS.readValue(value);
      if (order.status.equals("cancelled") || order.quantity <= 1) return null;
      BigDecimal total = order.unit_price.multiply(BigDecimal.valueOf(order.quantity)).stripTrailingZeros();
      boolean isNear = order.country.equals("DE") || order.country.equals("FR");
      String shipping = order.express ? "next-day" : isNear ? "road" : "air";
      String placedAt = withoutLastZeros(order.placed_at);
      return BILLS.writeValueAsBytes(new Bill(order.order_id, order.user_id, order.product, total, shipping, placedAt));
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** As Flink writes a fraction of a second. */
  private static String withoutLastZeros(String timestamp) {
    int end = timestamp.length();
    while (timestamp.charAt(end - 1) == '0') end--;
    return timestamp.substring(0, timestamp.charAt(end - 1) == '.' ? end - 1 : end);
  }
}
