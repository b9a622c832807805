package io.herdless.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.herdless.simulation.Mutant.Edit;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Shows that the simulation can fail: its fixed seeds must find each of these faults. */
@EnabledIfSystemProperty(named = "mutations", matches = "true")
class MutationTest {
  @TempDir Path folder;

  /** Otherwise the way in which mutants are built could be what fails them all. */
  @Test
  void anEditThatChangesNothingIsNotFound() throws Exception {
    Mutant same = Mutant.of("none", new Edit("load/Load", "live == 0", "0 == live"));

    assertThat(same.firstFailure(folder, 300)).isEmpty();
  }

  @ParameterizedTest
  @MethodSource({"faultsOfLeases", "faultsOfBulkGets", "otherFaults"})
  void theSimulationFinds(Mutant mutant) throws Exception {
    // Some show in only one run of several thousand, and any change of the simulation moves that
    // run.
    String report = mutant.firstFailure(folder, 10 * SimulationTest.FIXED_SEEDS);

    assertThat(report).as("The report on '%s'", mutant).startsWith("Seed ");
    System.out.println(mutant + ". " + report.lines().findFirst().orElseThrow());
  }

  static List<Mutant> faultsOfLeases() {
    return List.of(
        Mutant.of(
            "A caller that stops waiting passes its lease on",
            new Edit("load/Offer", "if (!caller.hasRun) {", "if (true) {")),
        Mutant.of(
            "A value that comes after its lease has run out is dropped",
            new Edit("load/Offer", "isKept || isLive", "isLive"),
            new Edit("load/Offer", "closed && isKept && run != null", "false")),
        Mutant.of(
            "A caller that has returned still holds its lease",
            new Edit("load/Offer", "if (!caller.hasRun) {", "if (false) {")),
        Mutant.of(
            "What a function gives inside a lock that blocks its key's load is kept",
            new Edit(
                "load/Request",
                "post(new Ran(value, found.value(), true));",
                "post(new Ran(value, found.value(), true));"
                    + " engine.offers.deliver(lookups.get(0).id, lookups.get(0).bytes, found, 0);")),
        Mutant.of(
            "What the loader gives inside such a lock is kept",
            new Edit(
                "load/LoaderCall",
                "item.target.report(outcome);",
                "if (item.target instanceof Alone alone) context.storage()"
                    + ".store(alone.id(), alone.flight().key(), ((Found) outcome).value());"
                    + " item.target.report(outcome);")));
  }

  static List<Mutant> faultsOfBulkGets() {
    return List.of(
        Mutant.of(
            "A bulk get calls its function before the owners have had their say",
            new Edit("load/BulkRequest", "awaitingWord > 0 ?", "false ?"),
            new Edit("load/BulkRequest", "awaitingWord == 0", "true")),
        Mutant.of(
            "A bulk get holds its leases while it is queued for another key",
            new Edit("load/BulkRequest", "post(Signal.QUEUED);", "")),
        Mutant.of(
            "A bulk get takes a lease while its function runs",
            new Edit("load/BulkRequest", "isCalling = true;", "")),
        Mutant.of(
            "What an interrupted bulk function returns is kept",
            new Edit("load/BulkCall", "thrown, wasInterrupted)", "thrown, false)")),
        Mutant.of(
            "A bulk function that asks for one of its own keys waits for itself",
            new Edit("load/BulkCall", "share.leaveTo(this);", "")));
  }

  static List<Mutant> otherFaults() {
    return List.of(
        Mutant.of(
            "A load does not look in the store again before it starts",
            new Edit("load/Loads", "else if (!endIfHeld(load))", "else if (true)"),
            new Edit("load/LoaderCall", "if (held != null) {", "if (false) {")),
        Mutant.of("Two leases are out at once", new Edit("load/Load", "live == 0", "live <= 1")),
        Mutant.of(
            "A lease never runs out on the owner",
            new Edit("load/Load", "now - startsAt < context.timeoutNanos()", "true")),
        Mutant.of(
            "A load that is done stays in the map",
            new Edit("load/Load", "loads.forget(this);", "")),
        Mutant.of(
            "A lease is deferred although a listener waits for the value",
            new Edit("load/Load", "!context.listener().isListening()", "true")),
        Mutant.of(
            "The owner stores a value that it cannot decode",
            new Edit("load/Load", "context.verify(found.value())", "found.value()")),
        Mutant.of(
            "A peek does not poll the holder of a deferred lease",
            new Edit("load/Loads", "if (holder == null) {", "if (true) {")),
        Mutant.of(
            "A value that its caller has vetoed is stored",
            new Edit("load/Context", "!found.fleeting() && ", "")),
        Mutant.of(
            "A value that its caller has vetoed is mirrored",
            new Edit("load/Request", "&& !found.fleeting()", "")),
        Mutant.of(
            "A method's caller gets a result that another's call has vetoed",
            new Edit("load/Request", "work.isMethod() && !context.isKept(found)", "false")),
        Mutant.of(
            "A method that must not share takes a lease",
            new Edit("load/Request", "method == null || method.mayShare()", "true")),
        Mutant.of(
            "A transaction's value is shared after a rollback",
            new Edit("load/Offer", "Boolean.TRUE.equals(committed)", "true")),
        Mutant.of(
            "A result that is private from the start is shared",
            new Edit("load/Offer", "Boolean.FALSE.equals(isCommitted)", "false")),
        Mutant.of(
            "A method in a transaction leaves its thread",
            new Edit("load/Request", " && !work().isImpatient()) {", ") {")),
        Mutant.of(
            "What an interrupted function returns is kept",
            new Edit("load/Offer", "isInDoubt() || Boolean", "Boolean")),
        Mutant.of(
            "One caller's interrupt fails the others",
            new Edit("load/Offer", "isCallersOwn ? null : thrown", "thrown")),
        Mutant.of(
            "An offer drops its value when the owner dies",
            new Edit("load/Offer", "walk.passOver();", "walk.passOver(); result = null;")),
        Mutant.of(
            "A new owner does not ask the previous one",
            new Edit("handover/Handover", "!candidates(key, true).isEmpty()", "false")),
        Mutant.of(
            "A loader that asks for its own key waits for itself",
            new Edit("load/Request", "if (circular != null) {", "if (false) {")),
        Mutant.of(
            "A loader keeps its permit while it waits on a cache",
            new Edit("load/Request", "? null : inside.permitFrom", "? null : null")),
        Mutant.of(
            "The attempts at a failing key are not spaced",
            new Edit("load/Pacer", "failures < FREE_ATTEMPTS", "true")),
        Mutant.of(
            "A close leaves callers with functions waiting",
            new Edit("load/Engine", "offers.close();", "")));
  }
}
