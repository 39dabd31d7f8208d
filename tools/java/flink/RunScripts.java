import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Scanner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.table.api.EnvironmentSettings;
import org.apache.flink.table.api.StatementSet;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.TableResult;

/** Runs each script as one Flink job, and prints "ok", "refused: cause" or "fails: cause" for it. */
public final class RunScripts {
  private static final Pattern COMMENT = Pattern.compile("--[^\n]*|/\\*(?!\\+).*?\\*/", Pattern.DOTALL);
  private static final Pattern TOKEN = Pattern.compile("'[^']*'|`[^`]*`|" + COMMENT + "|.", Pattern.DOTALL);
  private static final Pattern SET = Pattern.compile("SET\\s+'(.*?)'\\s*=\\s*'(.*)'", Pattern.CASE_INSENSITIVE);

  public static void main(String[] files) throws Exception {
    for (String file : files) {
      System.out.println(run(Files.readString(Path.of(file))));
    }
    if (files.length == 0) {
      runNamedOnInput();
    }
    System.exit(0);
  }

  /** Runs the file that each line names. No job is left to collect the garbage of the one before. */
  private static void runNamedOnInput() throws Exception {
    for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); ) {
      String verdict = run(Files.readString(Path.of(lines.nextLine())));
      System.gc();
      System.out.println(verdict);
    }
  }

  private static String run(String script) {
    TableResult job;
    try {
      job = submit(script);
    } catch (Throwable error) {
      return "refused: " + rootCause(error);
    }
    try {
      job.await();
      return "ok";
    } catch (Throwable error) {
      return "fails: " + rootCause(error);
    }
  }

  private static TableResult submit(String script) {
    TableEnvironment tables = TableEnvironment.create(EnvironmentSettings.inStreamingMode());
    tables.getConfig().set("parallelism.default", "1");
    tables.getConfig().set("restart-strategy.type", "none");
    tables.getConfig().set("rest.bind-address", "127.0.0.1");
    tables.getConfig().set("jobmanager.bind-host", "127.0.0.1");
    tables.getConfig().set("taskmanager.bind-host", "127.0.0.1");
    StatementSet inserts = tables.createStatementSet();
    for (String statement : statementsOf(script)) {
      Matcher setting = SET.matcher(statement);
      if (setting.matches()) {
        tables.getConfig().set(setting.group(1), setting.group(2));
      } else if (statement.regionMatches(true, 0, "INSERT", 0, 6)) {
        inserts.addInsertSql(statement);
      } else {
        tables.executeSql(statement);
      }
    }
    return inserts.execute();
  }

  private static List<String> statementsOf(String script) {
    List<String> statements = new ArrayList<>();
    StringBuilder statement = new StringBuilder();
    for (Matcher token = TOKEN.matcher(script + "\n;"); token.find(); ) {
      if (token.group().equals(";")) {
        statements.add(statement.toString().strip());
        statement.setLength(0);
      } else {
        statement.append(COMMENT.matcher(token.group()).matches() ? " " : token.group());
      }
    }
    statements.removeIf(String::isEmpty);
    return statements;
  }

  static String rootCause(Throwable error) {
    Throwable cause = error;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    String message = String.valueOf(cause.getMessage()).lines().findFirst().orElse("");
    return cause.getClass().getSimpleName() + ": " + message;
  }
}
