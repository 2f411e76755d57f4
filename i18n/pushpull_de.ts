<?xml version='1.0' encoding='utf-8'?>
<TS version="2.1" language="de">
  <extra-origin>Model-translated. No speaker of German has checked it.</extra-origin>
  <context>
    <name>PushPull</name>
    <message>
      <source>1 facility</source>
      <translation>1 Anlage</translation>
    </message>
    <message>
      <source>1 patch</source>
      <translation>1 Fläche</translation>
    </message>
    <message>
      <source>1 site</source>
      <translation>1 Standort</translation>
    </message>
    <message>
      <source>&lt;b&gt;Best margin&lt;/b&gt; suits a siren, which should be heard by all and spare the reserves. &lt;b&gt;Shortest reach&lt;/b&gt; suits a depot, &lt;b&gt;most demand&lt;/b&gt; a mast of fixed range, and &lt;b&gt;greatest clearance&lt;/b&gt; a landfill.</source>
      <translation>&lt;b&gt;Beste Marge&lt;/b&gt; passt zu einer Sirene, die alle hören sollen und die Schutzgebiete schont. &lt;b&gt;Kürzeste Reichweite&lt;/b&gt; passt zu einem Depot, &lt;b&gt;meiste Nachfrage&lt;/b&gt; zu einem Mast fester Reichweite und &lt;b&gt;größter Abstand&lt;/b&gt; zu einer Deponie.</translation>
    </message>
    <message>
      <source>&lt;b&gt;Least mean trip&lt;/b&gt; suits a depot, &lt;b&gt;shortest reach&lt;/b&gt; a fire station, and &lt;b&gt;most demand&lt;/b&gt; a fixed budget. The log says when the choice is proved best, and otherwise how far off it can be. It needs the Python package SciPy.</source>
      <translation>&lt;b&gt;Kürzester mittlerer Weg&lt;/b&gt; passt zu einem Depot, &lt;b&gt;kürzeste Reichweite&lt;/b&gt; zu einer Feuerwache und &lt;b&gt;meiste Nachfrage&lt;/b&gt; zu einem festen Budget. Das Protokoll sagt, wann die Wahl nachweislich die beste ist, und sonst, wie weit sie davon entfernt sein kann. Das Python-Paket SciPy wird benötigt.</translation>
    </message>
    <message>
      <source>&lt;b&gt;Reach&lt;/b&gt; (r+) is the distance from a site to the farthest demand point that it covers. &lt;b&gt;Clearance&lt;/b&gt; (r−) is the distance to the nearest protected feature, 0 inside one. The &lt;b&gt;margin&lt;/b&gt; is r−² − r+²: the larger, the better.</source>
      <translation>Die &lt;b&gt;Reichweite&lt;/b&gt; (r+) ist die Entfernung von einem Standort zum fernsten versorgten Nachfragepunkt. Der &lt;b&gt;Abstand&lt;/b&gt; (r−) ist die Entfernung zum nächsten Schutzobjekt, 0 in seinem Inneren. Die &lt;b&gt;Marge&lt;/b&gt; ist r−² − r+²: je größer, desto besser.</translation>
    </message>
    <message>
      <source>A GeoPackage reserves the name fid. Rename that field of “{}”.</source>
      <translation>Ein GeoPackage reserviert den Namen fid. Benennen Sie dieses Feld von „{}“ um.</translation>
    </message>
    <message>
      <source>A demand field, such as a district name. Each value is solved by itself, and the single values for models describe the group that fares worst.</source>
      <translation>Ein Feld der Nachfrage, etwa ein Bezirksname. Jeder Wert wird für sich gelöst; die Einzelwerte für Modelle beschreiben die schlechteste Gruppe.</translation>
    </message>
    <message>
      <source>A facility must be at least this far from all protected features. Metres in scripts.</source>
      <translation>Eine Anlage muss mindestens so weit von allen Schutzobjekten entfernt sein. In Skripten Meter.</translation>
    </message>
    <message>
      <source>A facility must keep a setback from these, such as schools or rivers. Beyond that they do not push it.</source>
      <translation>Zu diesen, etwa Schulen oder Flüssen, muss eine Anlage einen Schutzabstand halten. Darüber hinaus stoßen sie sie nicht ab.</translation>
    </message>
    <message>
      <source>A facility must stand in one of these polygons, such as parcels for sale. Leave it empty to allow any place.</source>
      <translation>Eine Anlage muss in einem dieser Polygone stehen, etwa in käuflichen Flurstücken. Leer lassen, um jeden Ort zuzulassen.</translation>
    </message>
    <message>
      <source>A number for each demand feature, such as its population. Without it, a point counts 1 and a polygon its area.</source>
      <translation>Eine Zahl je Nachfrageobjekt, etwa seine Einwohner. Ohne sie zählt ein Punkt 1 und ein Polygon seine Fläche.</translation>
    </message>
    <message>
      <source>A polygon stands for a point inside it.</source>
      <translation>Ein Polygon wird durch einen Punkt in seinem Inneren vertreten.</translation>
    </message>
    <message>
      <source>A projected CRS for all distances. Left empty, it is the demand layer's CRS if that is true to 0.5% over the data, and otherwise a projection centred on the data.</source>
      <translation>Ein projiziertes KBS für alle Entfernungen. Ohne Angabe gilt das KBS der Nachfrage, wenn es über den Daten auf 0,5 % genau ist, sonst eine auf die Daten zentrierte Projektion.</translation>
    </message>
    <message>
      <source>A site must lie in a connected patch of lawful land that is at least this large, within one allowed feature.</source>
      <translation>Ein Standort muss in einer zusammenhängenden zulässigen Teilfläche mindestens dieser Größe liegen, innerhalb eines erlaubten Objekts.</translation>
    </message>
    <message>
      <source>A site must lie within a distance of some feature of each, such as a road.</source>
      <translation>Ein Standort muss in der Nähe eines Objekts jedes dieser Layer liegen, etwa einer Straße.</translation>
    </message>
    <message>
      <source>A site's cell must have a fit value in each, such as a slope. Cells without data are unlawful.</source>
      <translation>Die Zelle eines Standorts muss in jedem Raster einen geeigneten Wert haben, etwa eine Hangneigung. Zellen ohne Daten sind unzulässig.</translation>
    </message>
    <message>
      <source>A straight line from each demand point to its facility.</source>
      <translation>Eine gerade Linie von jedem Nachfragepunkt zu seiner Anlage.</translation>
    </message>
    <message>
      <source>A table of what 1, 2, 3 and more facilities achieve. The report then charts it.</source>
      <translation>Eine Tabelle dessen, was 1, 2, 3 und mehr Anlagen erreichen. Der Bericht zeigt sie dann als Diagramm.</translation>
    </message>
    <message>
      <source>Adjust the run…</source>
      <translation>Lauf anpassen…</translation>
    </message>
    <message>
      <source>Adjust…</source>
      <translation>Anpassen…</translation>
    </message>
    <message>
      <source>Algorithm</source>
      <translation>Algorithmus</translation>
    </message>
    <message>
      <source>All lawful sites that are within the zone tolerance of the best.</source>
      <translation>Alle zulässigen Standorte, die innerhalb der Zonentoleranz des besten liegen.</translation>
    </message>
    <message>
      <source>Allowed feature id</source>
      <translation>ID der erlaubten Fläche</translation>
    </message>
    <message>
      <source>Allowed land</source>
      <translation>Erlaubte Flächen</translation>
    </message>
    <message>
      <source>Another seed tries other plans.</source>
      <translation>Ein anderer Startwert probiert andere Pläne.</translation>
    </message>
    <message>
      <source>Area</source>
      <translation>Fläche</translation>
    </message>
    <message>
      <source>Assigned demand</source>
      <translation>Zugeordnete Nachfrage</translation>
    </message>
    <message>
      <source>Best margin</source>
      <translation>Beste Marge</translation>
    </message>
    <message>
      <source>Bound in the goal's measure</source>
      <translation>Schranke im Maß des Ziels</translation>
    </message>
    <message>
      <source>Breaks a rule</source>
      <translation>Verletzt eine Regel</translation>
    </message>
    <message>
      <source>By how much a site in the zone may fall short of the best, in the goal's measure. For the margin it is a share of the reach squared plus the clearance squared.</source>
      <translation>Um wie viel ein Standort der Zone hinter dem besten zurückbleiben darf, im Maß des Ziels. Bei der Marge ist es ein Anteil der Summe der Quadrate von Reichweite und Abstand.</translation>
    </message>
    <message>
      <source>CRS to measure in</source>
      <translation>KBS für die Messung</translation>
    </message>
    <message>
      <source>Candidate sites</source>
      <translation>Standortkandidaten</translation>
    </message>
    <message>
      <source>Candidates</source>
      <translation>Kandidaten</translation>
    </message>
    <message>
      <source>Charts the smallest reach that each clearance permits.</source>
      <translation>Zeigt die kleinste Reichweite, die jeder Abstand zulässt.</translation>
    </message>
    <message>
      <source>Choose among candidate sites</source>
      <translation>Unter Standortkandidaten wählen</translation>
    </message>
    <message>
      <source>Choose from 2 to {} runs to compare.</source>
      <translation>Wählen Sie 2 bis {} Läufe zum Vergleich.</translation>
    </message>
    <message>
      <source>Clear circle</source>
      <translation>Freier Kreis</translation>
    </message>
    <message>
      <source>Clearance</source>
      <translation>Abstand</translation>
    </message>
    <message>
      <source>Clearance asked for</source>
      <translation>Geforderter Abstand</translation>
    </message>
    <message>
      <source>Compare runs</source>
      <translation>Läufe vergleichen</translation>
    </message>
    <message>
      <source>Compare runs…</source>
      <translation>Läufe vergleichen…</translation>
    </message>
    <message>
      <source>Contacts</source>
      <translation>Kontakte</translation>
    </message>
    <message>
      <source>Convex pieces</source>
      <translation>Konvexe Teile</translation>
    </message>
    <message>
      <source>Cost in the table</source>
      <translation>Kosten in der Tabelle</translation>
    </message>
    <message>
      <source>Cost of the rules</source>
      <translation>Kosten der Regeln</translation>
    </message>
    <message>
      <source>Cover circle</source>
      <translation>Versorgungskreis</translation>
    </message>
    <message>
      <source>Covered (%)</source>
      <translation>Versorgt (%)</translation>
    </message>
    <message>
      <source>Covered by the existing facilities alone (%)</source>
      <translation>Allein von den bestehenden Anlagen versorgt (%)</translation>
    </message>
    <message>
      <source>Covered share</source>
      <translation>Versorgter Anteil</translation>
    </message>
    <message>
      <source>Cycling distance</source>
      <translation>Strecke mit dem Rad</translation>
    </message>
    <message>
      <source>Cycling time</source>
      <translation>Fahrzeit mit dem Rad</translation>
    </message>
    <message>
      <source>Default speed, in km/h</source>
      <translation>Standardgeschwindigkeit, in km/h</translation>
    </message>
    <message>
      <source>Demand id in the table</source>
      <translation>Nachfrage-ID in der Tabelle</translation>
    </message>
    <message>
      <source>Demand left out</source>
      <translation>Nicht versorgte Nachfrage</translation>
    </message>
    <message>
      <source>Demand points, or polygons</source>
      <translation>Nachfragepunkte, oder Polygone</translation>
    </message>
    <message>
      <source>Distance</source>
      <translation>Entfernung</translation>
    </message>
    <message>
      <source>Distance from the site of A</source>
      <translation>Entfernung vom Standort von A</translation>
    </message>
    <message>
      <source>Divides the demand among several facilities and sites each of them.</source>
      <translation>Verteilt die Nachfrage auf mehrere Anlagen und sucht für jede den Standort.</translation>
    </message>
    <message>
      <source>Driving distance</source>
      <translation>Strecke mit dem Auto</translation>
    </message>
    <message>
      <source>Driving time</source>
      <translation>Fahrzeit mit dem Auto</translation>
    </message>
    <message>
      <source>Driving, walking and cycling read OpenStreetMap's tags: who may use each road, which way and how fast. Times are in minutes.</source>
      <translation>Für Auto, Fußweg und Rad werden die Attribute von OpenStreetMap gelesen: wer eine Straße nutzen darf, in welcher Richtung und wie schnell. Zeiten sind in Minuten.</translation>
    </message>
    <message>
      <source>Each connected patch is one polygon, largest first. Use the result as the allowed land of the other algorithms. The report shows what each rule takes away.</source>
      <translation>Jede zusammenhängende Teilfläche ist ein Polygon, die größte zuerst. Das Ergebnis kann in den anderen Algorithmen als erlaubte Flächen dienen. Der Bericht zeigt, was jede Regel wegnimmt.</translation>
    </message>
    <message>
      <source>Each entry keeps this far from the better ones. Metres in scripts.</source>
      <translation>Jeder Eintrag hält diesen Abstand zu den besseren. In Skripten Meter.</translation>
    </message>
    <message>
      <source>Each site is the best there is for its clearance. Sites that repeat, or that another beats on both counts, are left out, so there may be fewer sites than steps.</source>
      <translation>Jeder Standort ist für seinen Abstand der bestmögliche. Wiederholte oder in beidem übertroffene Standorte entfallen; es kann also weniger Standorte als Schritte geben.</translation>
    </message>
    <message>
      <source>Each site keeps its attributes and gains its measures, its &lt;i&gt;loss&lt;/i&gt; against the best lawful site anywhere, the rules that it &lt;i&gt;breaks&lt;/i&gt;, and its &lt;i&gt;rank&lt;/i&gt;, lawful sites first. The demand left out is that of the first. If a field name is taken, the new field gets a suffix such as _2.</source>
      <translation>Jeder Standort behält seine Attribute und erhält seine Maße, seinen Verlust (&lt;i&gt;loss&lt;/i&gt;) gegenüber dem besten zulässigen Standort, die verletzten Regeln (&lt;i&gt;breaks&lt;/i&gt;) und seinen Rang (&lt;i&gt;rank&lt;/i&gt;), zulässige zuerst. Die nicht versorgte Nachfrage ist die des ersten. Ist ein Feldname vergeben, erhält das neue Feld eine Endung wie _2.</translation>
    </message>
    <message>
      <source>Earlier Results</source>
      <translation>Frühere Ergebnisse</translation>
    </message>
    <message>
      <source>Every line, as given</source>
      <translation>Jede Linie, wie gegeben</translation>
    </message>
    <message>
      <source>Existing</source>
      <translation>Bestehend</translation>
    </message>
    <message>
      <source>Existing facilities</source>
      <translation>Bestehende Anlagen</translation>
    </message>
    <message>
      <source>Existing facilities need a field of the same name.</source>
      <translation>Bestehende Anlagen brauchen ein Feld gleichen Namens.</translation>
    </message>
    <message>
      <source>Existing ones do not count. Empty or 0 finds the fewest within the maximum reach.</source>
      <translation>Bestehende zählen nicht mit. Leer oder 0 sucht die kleinste Anzahl innerhalb der größten Reichweite.</translation>
    </message>
    <message>
      <source>Facilities</source>
      <translation>Anlagen</translation>
    </message>
    <message>
      <source>Facility</source>
      <translation>Anlage</translation>
    </message>
    <message>
      <source>Farthest demand id</source>
      <translation>ID der fernsten Nachfrage</translation>
    </message>
    <message>
      <source>Feature id</source>
      <translation>Objekt-ID</translation>
    </message>
    <message>
      <source>Find suitable land</source>
      <translation>Geeignete Flächen finden</translation>
    </message>
    <message>
      <source>Finds the best site for one facility, such as a siren, mast or depot. Choose the demand and what to protect, and press Run; all else is optional. Further rules, such as a slope or a road nearby, are among the advanced parameters.</source>
      <translation>Findet den besten Standort für eine Anlage, etwa eine Sirene, einen Mast oder ein Depot. Wählen Sie die Nachfrage und die Schutzobjekte und starten Sie; alles andere ist optional. Weitere Regeln, etwa zur Hangneigung oder zur Nähe einer Straße, stehen unter den fortgeschrittenen Parametern.</translation>
    </message>
    <message>
      <source>Finds the best site near the demand and far from protected features.</source>
      <translation>Findet den besten Standort nahe der Nachfrage und fern von Schutzobjekten.</translation>
    </message>
    <message>
      <source>Finds the land that keeps away from some layers, lies near others and has fit values in some rasters, such as slope or land cover. It needs no demand.</source>
      <translation>Findet die Flächen, die Abstand zu einigen Layern halten, nahe an anderen liegen und in Rastern wie Hangneigung oder Bodenbedeckung geeignete Werte haben. Eine Nachfrage ist nicht nötig.</translation>
    </message>
    <message>
      <source>Finds the patches of land that obey every rule.</source>
      <translation>Findet die Teilflächen, die jede Regel einhalten.</translation>
    </message>
    <message>
      <source>Fit values of {}</source>
      <translation>Geeignete Werte von {}</translation>
    </message>
    <message>
      <source>Fit values, such as ..5 or 12 18 23..25</source>
      <translation>Geeignete Werte, etwa ..5 oder 12 18 23..25</translation>
    </message>
    <message>
      <source>For a matrix, leave this and the cost empty.</source>
      <translation>Lassen Sie dies und die Kosten bei einer Matrix leer.</translation>
    </message>
    <message>
      <source>For each layer to avoid: a length, or a field of that layer. Empty or 0 means not inside. In a single text box, write river=100; schools=300.</source>
      <translation>Je zu meidendem Layer: eine Länge oder ein Feld dieses Layers. Leer oder 0 heißt: nicht innerhalb. In einem einzelnen Textfeld schreiben Sie fluss=100; schulen=300.</translation>
    </message>
    <message>
      <source>For each layer to be near, written as the setbacks are. 0 means inside.</source>
      <translation>Je nahem Layer, geschrieben wie die Schutzabstände. 0 heißt: innerhalb.</translation>
    </message>
    <message>
      <source>For each raster: values and ranges, separated by spaces, such as 12 or 0 to 5 or ≥ 300. For another band than the first, write band 2 ..5. In a single text box, write slope=..5; cover=12 18.</source>
      <translation>Je Raster: Werte und Bereiche, durch Leerzeichen getrennt, etwa 12 oder 0-5 oder ≥ 300. Für einen anderen Kanal als den ersten schreiben Sie band 2 ..5. In einem einzelnen Textfeld schreiben Sie neigung=..5; nutzung=12 18.</translation>
    </message>
    <message>
      <source>For roads that have none of their own, and for the way from a point to its road.</source>
      <translation>Für Straßen ohne eigene Angabe und für den Weg von einem Punkt zu seiner Straße.</translation>
    </message>
    <message>
      <source>Gain from each facility</source>
      <translation>Gewinn durch jede Anlage</translation>
    </message>
    <message>
      <source>Gap to that margin</source>
      <translation>Lücke zu dieser Marge</translation>
    </message>
    <message>
      <source>Goal</source>
      <translation>Ziel</translation>
    </message>
    <message>
      <source>Greatest clearance</source>
      <translation>Größter Abstand</translation>
    </message>
    <message>
      <source>Greatest clearance to try</source>
      <translation>Größter zu prüfender Abstand</translation>
    </message>
    <message>
      <source>Greatest distance from {}</source>
      <translation>Größte Entfernung von {}</translation>
    </message>
    <message>
      <source>Greatest distances in metres, such as 500 or 2 km</source>
      <translation>Größte Entfernungen in Metern, etwa 500 oder 2 km</translation>
    </message>
    <message>
      <source>Group</source>
      <translation>Gruppe</translation>
    </message>
    <message>
      <source>HTML files (*.html)</source>
      <translation>HTML-Dateien (*.html)</translation>
    </message>
    <message>
      <source>How good are the sites that we have in mind?</source>
      <translation>Wie gut sind die Standorte, die wir im Blick haben?</translation>
    </message>
    <message>
      <source>How many allowed features the shortlist holds.</source>
      <translation>Wie viele erlaubte Flächen in die engere Wahl kommen.</translation>
    </message>
    <message>
      <source>Id of the demand</source>
      <translation>ID der Nachfrage</translation>
    </message>
    <message>
      <source>Id of the sites</source>
      <translation>ID der Standorte</translation>
    </message>
    <message>
      <source>In place of roads: a row for each pair of demand and site, or a matrix with a column for each site. With it, the demand and the sites need no geometry.</source>
      <translation>Anstelle von Straßen: eine Zeile je Paar aus Nachfrage und Standort, oder eine Matrix mit einer Spalte je Standort. Nachfrage und Standorte brauchen dann keine Geometrie.</translation>
    </message>
    <message>
      <source>It has no report, or no longer. Adjust it and run it again for one.</source>
      <translation>Er hat keinen Bericht, oder keinen mehr. Passen Sie ihn an und führen Sie ihn erneut aus, um einen zu erhalten.</translation>
    </message>
    <message>
      <source>It names the report and the group of layers, such as “Siren”.</source>
      <translation>Er benennt den Bericht und die Layergruppe, etwa „Sirene“.</translation>
    </message>
    <message>
      <source>Its input “{}” is temporary. To adjust the run later, save that layer or keep its run, and then keep this one again.</source>
      <translation>Seine Eingabe „{}“ ist temporär. Um den Lauf später anzupassen, speichern Sie diesen Layer oder sichern Sie dessen Lauf, und sichern Sie dann diesen erneut.</translation>
    </message>
    <message>
      <source>Keep the run</source>
      <translation>Lauf sichern</translation>
    </message>
    <message>
      <source>Keep the run…</source>
      <translation>Lauf sichern…</translation>
    </message>
    <message>
      <source>Keep…</source>
      <translation>Sichern…</translation>
    </message>
    <message>
      <source>Largest patch</source>
      <translation>Größte Fläche</translation>
    </message>
    <message>
      <source>Lawful</source>
      <translation>Zulässig</translation>
    </message>
    <message>
      <source>Lawful land</source>
      <translation>Zulässiges Gebiet</translation>
    </message>
    <message>
      <source>Lawful share of a parcel (%)</source>
      <translation>Zulässiger Anteil eines Flurstücks (%)</translation>
    </message>
    <message>
      <source>Lawful share of the parcel (%)</source>
      <translation>Zulässiger Anteil des Flurstücks (%)</translation>
    </message>
    <message>
      <source>Layer</source>
      <translation>Layer</translation>
    </message>
    <message>
      <source>Layers to avoid</source>
      <translation>Zu meidende Layer</translation>
    </message>
    <message>
      <source>Layers to be near</source>
      <translation>Layer, die nahe sein sollen</translation>
    </message>
    <message>
      <source>Layers too near</source>
      <translation>Zu nahe Layer</translation>
    </message>
    <message>
      <source>Least margin</source>
      <translation>Kleinste Marge</translation>
    </message>
    <message>
      <source>Least mean trip</source>
      <translation>Kürzester mittlerer Weg</translation>
    </message>
    <message>
      <source>Left empty, the curve runs from the site of least reach to well past the best-margin site, or as far as the rules permit. Metres in scripts.</source>
      <translation>Ohne Angabe reicht die Kurve vom Standort kleinster Reichweite bis deutlich hinter den mit der besten Marge, oder so weit die Regeln es zulassen. In Skripten Meter.</translation>
    </message>
    <message>
      <source>Left out</source>
      <translation>Nicht versorgt</translation>
    </message>
    <message>
      <source>Lengths are ground metres in whatever CRS the layers come, or map units if they have none.</source>
      <translation>Längen sind Meter in der Natur, gleich in welchem KBS die Layer vorliegen, oder Karteneinheiten, wenn sie keines haben.</translation>
    </message>
    <message>
      <source>Lines to the facilities</source>
      <translation>Linien zu den Anlagen</translation>
    </message>
    <message>
      <source>Lines to the features that pin the facility; the weight says how hard. If the margin is unbounded, the two lines that separate the layers.</source>
      <translation>Linien zu den Objekten, die den Standort festlegen; das Gewicht sagt, wie stark. Ist die Marge unbeschränkt, die beiden Geraden, welche die Layer trennen.</translation>
    </message>
    <message>
      <source>Locate a facility</source>
      <translation>Standort einer Anlage finden</translation>
    </message>
    <message>
      <source>Locate several facilities</source>
      <translation>Standorte mehrerer Anlagen finden</translation>
    </message>
    <message>
      <source>Longest reach</source>
      <translation>Längste Reichweite</translation>
    </message>
    <message>
      <source>Longest reach of the existing facilities alone</source>
      <translation>Längste Reichweite allein mit den bestehenden Anlagen</translation>
    </message>
    <message>
      <source>Longest trip</source>
      <translation>Längster Weg</translation>
    </message>
    <message>
      <source>Loss against the best</source>
      <translation>Verlust gegenüber dem besten</translation>
    </message>
    <message>
      <source>Lower bound on the number needed</source>
      <translation>Untere Schranke der nötigen Anzahl</translation>
    </message>
    <message>
      <source>Margin</source>
      <translation>Marge</translation>
    </message>
    <message>
      <source>Margin of the worst facility</source>
      <translation>Marge der schlechtesten Anlage</translation>
    </message>
    <message>
      <source>Margin that no plan beats</source>
      <translation>Marge, die kein Plan übertrifft</translation>
    </message>
    <message>
      <source>Maximum cost, in minutes or the table's unit</source>
      <translation>Höchste Kosten, in Minuten oder der Einheit der Tabelle</translation>
    </message>
    <message>
      <source>Maximum reach</source>
      <translation>Größte Reichweite</translation>
    </message>
    <message>
      <source>Mean trip</source>
      <translation>Mittlerer Weg</translation>
    </message>
    <message>
      <source>Mean trip with the existing facilities alone</source>
      <translation>Mittlerer Weg allein mit den bestehenden Anlagen</translation>
    </message>
    <message>
      <source>Measures and ranks sites that you already have in mind.</source>
      <translation>Misst und ordnet Standorte, die schon in Betracht kommen.</translation>
    </message>
    <message>
      <source>Minimum area, in m²</source>
      <translation>Mindestfläche, in m²</translation>
    </message>
    <message>
      <source>Minimum clearance</source>
      <translation>Mindestabstand</translation>
    </message>
    <message>
      <source>More protected layers</source>
      <translation>Weitere Schutzlayer</translation>
    </message>
    <message>
      <source>Most candidates to list</source>
      <translation>Höchstzahl der Kandidaten</translation>
    </message>
    <message>
      <source>Most demand within the maximum reach</source>
      <translation>Meiste Nachfrage innerhalb der größten Reichweite</translation>
    </message>
    <message>
      <source>Nearest protected id</source>
      <translation>ID des nächsten Schutzobjekts</translation>
    </message>
    <message>
      <source>New</source>
      <translation>Neu</translation>
    </message>
    <message>
      <source>New facilities</source>
      <translation>Neue Anlagen</translation>
    </message>
    <message>
      <source>No covered demand point may be farther than this from its facility. Metres in scripts.</source>
      <translation>Kein versorgter Nachfragepunkt darf weiter von seiner Anlage entfernt sein. In Skripten Meter.</translation>
    </message>
    <message>
      <source>No figures can be shown of {}.</source>
      <translation>Von {} lassen sich keine Zahlen zeigen.</translation>
    </message>
    <message>
      <source>No lawful site is better than the one found. If farther away is always better, the status is &lt;b&gt;unbounded&lt;/b&gt;: give allowed land or a maximum reach. If no place obeys the rules it is &lt;b&gt;no_site&lt;/b&gt;, and the log says which to relax.</source>
      <translation>Kein zulässiger Standort ist besser als der gefundene. Ist weiter weg immer besser, lautet der Status &lt;b&gt;unbounded&lt;/b&gt;: dann erlaubte Flächen oder eine größte Reichweite angeben. Erfüllt kein Ort die Regeln, lautet er &lt;b&gt;no_site&lt;/b&gt;, und das Protokoll nennt die zu lockernde Regel.</translation>
    </message>
    <message>
      <source>No longer in its group, and so not kept: {}.</source>
      <translation>Nicht mehr in seiner Gruppe und daher nicht gesichert: {}.</translation>
    </message>
    <message>
      <source>No sites can be shown of {}.</source>
      <translation>Von {} lassen sich keine Standorte zeigen.</translation>
    </message>
    <message>
      <source>Nothing. If the figures do, the layers were changed in between.</source>
      <translation>Nichts. Weichen die Zahlen ab, wurden die Layer inzwischen geändert.</translation>
    </message>
    <message>
      <source>Number of clearances</source>
      <translation>Anzahl der Abstände</translation>
    </message>
    <message>
      <source>Number of new facilities</source>
      <translation>Anzahl neuer Anlagen</translation>
    </message>
    <message>
      <source>Number of patches</source>
      <translation>Anzahl der Teilflächen</translation>
    </message>
    <message>
      <source>One facility for each value of</source>
      <translation>Eine Anlage je Wert von</translation>
    </message>
    <message>
      <source>One polygon for each patch, with its rank, its area and its parcel's attributes.</source>
      <translation>Ein Polygon je Teilfläche, mit Rang, Größe und den Attributen ihres Flurstücks.</translation>
    </message>
    <message>
      <source>One-way field</source>
      <translation>Feld für Einbahnstraßen</translation>
    </message>
    <message>
      <source>Only allowed features of which so much is lawful count. 100 asks for whole parcels.</source>
      <translation>Es zählen nur erlaubte Objekte, von denen so viel zulässig ist. 100 verlangt ganze Flurstücke.</translation>
    </message>
    <message>
      <source>Only the best so many are written, for each group. The facility does not depend on it.</source>
      <translation>Nur so viele der besten werden geschrieben, je Gruppe. Der Standort hängt nicht davon ab.</translation>
    </message>
    <message>
      <source>Open a kept run</source>
      <translation>Gesicherten Lauf öffnen</translation>
    </message>
    <message>
      <source>Open a kept run…</source>
      <translation>Gesicherten Lauf öffnen…</translation>
    </message>
    <message>
      <source>Open the comparison</source>
      <translation>Vergleich öffnen</translation>
    </message>
    <message>
      <source>Open the example project</source>
      <translation>Beispielprojekt öffnen</translation>
    </message>
    <message>
      <source>Open the report</source>
      <translation>Bericht öffnen</translation>
    </message>
    <message>
      <source>Other lawful sites</source>
      <translation>Andere zulässige Standorte</translation>
    </message>
    <message>
      <source>Parcels on the shortlist</source>
      <translation>Flurstücke in der engeren Wahl</translation>
    </message>
    <message>
      <source>Patches</source>
      <translation>Flächen</translation>
    </message>
    <message>
      <source>Picks some of your candidates, such as rooftops or plots on offer, and gives each demand point its facility. Give their number, or clear it and give a maximum reach to get the fewest.</source>
      <translation>Wählt einige Ihrer Kandidaten aus, etwa Dächer oder angebotene Grundstücke, und weist jedem Nachfragepunkt seine Anlage zu. Geben Sie ihre Anzahl an, oder leeren Sie sie und geben Sie eine größte Reichweite an, um möglichst wenige zu erhalten.</translation>
    </message>
    <message>
      <source>Picks the best few of your sites, by straight line, road or travel time.</source>
      <translation>Wählt die besten Ihrer Standorte aus, nach Luftlinie, Straße oder Fahrzeit.</translation>
    </message>
    <message>
      <source>Piece</source>
      <translation>Teil</translation>
    </message>
    <message>
      <source>Pinned by</source>
      <translation>Festgelegt durch</translation>
    </message>
    <message>
      <source>Places several facilities so that the worst of them does well, or so that they cover the most. Give their number, or clear it and give a maximum reach to get as few as will do.</source>
      <translation>Platziert mehrere Anlagen so, dass die schlechteste gut abschneidet oder dass sie möglichst viel versorgen. Ihre Anzahl angeben, oder sie leeren und eine größte Reichweite angeben, um so wenige wie nötig zu erhalten.</translation>
    </message>
    <message>
      <source>Points served</source>
      <translation>Versorgte Punkte</translation>
    </message>
    <message>
      <source>Polygons, lines or points that push the site away, such as reserves. Invalid polygons are repaired and named in the log. Without any, the best site is that of shortest reach.</source>
      <translation>Polygone, Linien oder Punkte, die den Standort wegdrängen, etwa Schutzgebiete. Ungültige Polygone werden repariert und im Protokoll genannt. Ohne Schutzobjekte ist der Standort mit der kürzesten Reichweite der beste.</translation>
    </message>
    <message>
      <source>Proposed sites</source>
      <translation>Vorgeschlagene Standorte</translation>
    </message>
    <message>
      <source>Protected features</source>
      <translation>Schutzobjekte</translation>
    </message>
    <message>
      <source>Proved best, or impossible</source>
      <translation>Als bester oder als unmöglich bewiesen</translation>
    </message>
    <message>
      <source>Proven gap</source>
      <translation>Bewiesene Lücke</translation>
    </message>
    <message>
      <source>QGIS cannot open a file with | in its path. Choose another name.</source>
      <translation>QGIS kann keine Datei mit | im Pfad öffnen. Wählen Sie einen anderen Namen.</translation>
    </message>
    <message>
      <source>Radius</source>
      <translation>Radius</translation>
    </message>
    <message>
      <source>Random seed</source>
      <translation>Zufallsstartwert</translation>
    </message>
    <message>
      <source>Rank</source>
      <translation>Rang</translation>
    </message>
    <message>
      <source>Ranks proposed sites against the best lawful site.</source>
      <translation>Ordnet vorgeschlagene Standorte im Vergleich zum besten zulässigen.</translation>
    </message>
    <message>
      <source>Rasters</source>
      <translation>Raster</translation>
    </message>
    <message>
      <source>Reach</source>
      <translation>Reichweite</translation>
    </message>
    <message>
      <source>Report</source>
      <translation>Bericht</translation>
    </message>
    <message>
      <source>Roads</source>
      <translation>Straßen</translation>
    </message>
    <message>
      <source>Routes</source>
      <translation>Routen</translation>
    </message>
    <message>
      <source>Rules</source>
      <translation>Regeln</translation>
    </message>
    <message>
      <source>Rules broken</source>
      <translation>Verletzte Regeln</translation>
    </message>
    <message>
      <source>Rules that bind</source>
      <translation>Bindende Regeln</translation>
    </message>
    <message>
      <source>Runs compared</source>
      <translation>Läufe im Vergleich</translation>
    </message>
    <message>
      <source>Score proposed sites</source>
      <translation>Vorgeschlagene Standorte bewerten</translation>
    </message>
    <message>
      <source>Scored sites</source>
      <translation>Bewertete Standorte</translation>
    </message>
    <message>
      <source>Search effort</source>
      <translation>Suchaufwand</translation>
    </message>
    <message>
      <source>Setback from {}</source>
      <translation>Schutzabstand zu {}</translation>
    </message>
    <message>
      <source>Setbacks in metres, such as 300 or 0.5 km</source>
      <translation>Schutzabstände in Metern, etwa 300 oder 0.5 km</translation>
    </message>
    <message>
      <source>Share to cover (%)</source>
      <translation>Zu versorgender Anteil (%)</translation>
    </message>
    <message>
      <source>Shortest reach</source>
      <translation>Kürzeste Reichweite</translation>
    </message>
    <message>
      <source>Shortlist</source>
      <translation>Engere Wahl</translation>
    </message>
    <message>
      <source>Shows what more distance from the protected features costs. For each of a series of clearances it finds the lawful site with the smallest reach, and charts and maps them with the best-margin site marked.</source>
      <translation>Zeigt, was mehr Abstand zu den Schutzobjekten kostet. Für eine Reihe von Abständen wird jeweils der zulässige Standort mit der kleinsten Reichweite gesucht; Diagramm und Karte markieren auch den mit der besten Marge.</translation>
    </message>
    <message>
      <source>Side</source>
      <translation>Seite</translation>
    </message>
    <message>
      <source>Site</source>
      <translation>Standort</translation>
    </message>
    <message>
      <source>Site id in the table</source>
      <translation>Standort-ID in der Tabelle</translation>
    </message>
    <message>
      <source>Sites</source>
      <translation>Standorte</translation>
    </message>
    <message>
      <source>Sites that are pinned by several demand points or protected edges at once, ranked by margin. Rank 1 is the facility.</source>
      <translation>Standorte, die durch mehrere Nachfragepunkte oder Schutzkanten zugleich festgelegt sind, nach Marge geordnet. Rang 1 ist die Anlage.</translation>
    </message>
    <message>
      <source>Spacing of the shortlist</source>
      <translation>Mindestabstand in der engeren Wahl</translation>
    </message>
    <message>
      <source>Speed field, in km/h</source>
      <translation>Feld für die Geschwindigkeit, in km/h</translation>
    </message>
    <message>
      <source>Status</source>
      <translation>Status</translation>
    </message>
    <message>
      <source>Such as minutes or metres.</source>
      <translation>Etwa Minuten oder Meter.</translation>
    </message>
    <message>
      <source>Suitable land</source>
      <translation>Geeignete Flächen</translation>
    </message>
    <message>
      <source>Table</source>
      <translation>Tabelle</translation>
    </message>
    <message>
      <source>Table of costs</source>
      <translation>Kostentabelle</translation>
    </message>
    <message>
      <source>The answers in full</source>
      <translation>Die Antworten im Wortlaut (englisch)</translation>
    </message>
    <message>
      <source>The best site in each of the best allowed features, with the feature's attributes.</source>
      <translation>Der beste Standort in jeder der besten erlaubten Flächen, mit deren Attributen.</translation>
    </message>
    <message>
      <source>The best site, with its reach, clearance and margin.</source>
      <translation>Der beste Standort mit Reichweite, Abstand und Marge.</translation>
    </message>
    <message>
      <source>The chosen sites with their attributes, what each serves, and its longest and mean trip.</source>
      <translation>Die gewählten Standorte mit ihren Attributen, der versorgten Nachfrage sowie dem längsten und dem mittleren Weg.</translation>
    </message>
    <message>
      <source>The circle of the clearance round a facility. It holds no protected feature.</source>
      <translation>Der Kreis des Abstands um eine Anlage. Er enthält kein Schutzobjekt.</translation>
    </message>
    <message>
      <source>The circle of the reach round a facility. It holds all the demand that it serves.</source>
      <translation>Der Kreis der Reichweite um eine Anlage. Er enthält alle Nachfrage, die sie versorgt.</translation>
    </message>
    <message>
      <source>The comparison opens in your browser. Save or print it there.</source>
      <translation>Der Vergleich öffnet sich im Browser. Speichern oder drucken Sie ihn dort.</translation>
    </message>
    <message>
      <source>The decision on one page, with a map, and an appendix. For any web browser and for printing.</source>
      <translation>Die Entscheidung auf einer Seite, mit Karte, und ein Anhang. Für jeden Webbrowser und zum Drucken.</translation>
    </message>
    <message>
      <source>The demand with its attributes, its facility and its distance. Both are empty for what is left out. Polygons are cut into the parts that each facility serves.</source>
      <translation>Die Nachfrage mit ihren Attributen, ihrer Anlage und ihrer Entfernung. Bei Unversorgtem sind beide leer. Polygone werden in die Teile zerlegt, die jede Anlage versorgt.</translation>
    </message>
    <message>
      <source>The filter of “{}” does not work on a GeoPackage, and was taken off.</source>
      <translation>Der Filter von „{}“ funktioniert in einem GeoPackage nicht und wurde entfernt.</translation>
    </message>
    <message>
      <source>The filter or the edits of “{}” have changed.</source>
      <translation>Der Filter oder die Bearbeitungen von „{}“ haben sich geändert.</translation>
    </message>
    <message>
      <source>The group of this run is gone. Adjust it, run it again, and keep that.</source>
      <translation>Die Gruppe dieses Laufs gibt es nicht mehr. Passen Sie ihn an, führen Sie ihn erneut aus und sichern Sie den neuen.</translation>
    </message>
    <message>
      <source>The ids in the table are matched with those in the layer.</source>
      <translation>Die IDs in der Tabelle werden denen im Layer zugeordnet.</translation>
    </message>
    <message>
      <source>The land that obeys every rule.</source>
      <translation>Das Gebiet, das jede Regel erfüllt.</translation>
    </message>
    <message>
      <source>The layer “{}” ({}) is missing. Choose it, or another, before you run.</source>
      <translation>Der Layer „{}“ ({}) fehlt. Wählen Sie vor dem Start diesen oder einen anderen.</translation>
    </message>
    <message>
      <source>The layer “{}” has lost its features, as temporary layers do when a project is closed. Adjust the run, run it again, and keep that.</source>
      <translation>Der Layer „{}“ hat seine Objekte verloren, wie jeder temporäre Layer beim Schließen des Projekts. Passen Sie den Lauf an, führen Sie ihn erneut aus und sichern Sie den neuen.</translation>
    </message>
    <message>
      <source>The layer “{}” is being edited. Stop editing it, and keep the run then.</source>
      <translation>Der Layer „{}“ wird gerade bearbeitet. Beenden Sie die Bearbeitung und sichern Sie den Lauf dann.</translation>
    </message>
    <message>
      <source>The new and the existing facilities, numbered, with reach, clearance and the weight served.</source>
      <translation>Die neuen und die bestehenden Anlagen, nummeriert, mit Reichweite, Abstand und versorgtem Gewicht.</translation>
    </message>
    <message>
      <source>The places to compare.</source>
      <translation>Die zu vergleichenden Orte.</translation>
    </message>
    <message>
      <source>The places to serve: points such as homes, or polygons such as a town or its census tracts.</source>
      <translation>Die zu versorgenden Orte: Punkte wie Wohnhäuser oder Polygone wie eine Stadt oder ihre Zählbezirke.</translation>
    </message>
    <message>
      <source>The points, or the parts of polygons, beyond the reach, with their attributes.</source>
      <translation>Die Punkte oder Polygonteile außerhalb der Reichweite, mit ihren Attributen.</translation>
    </message>
    <message>
      <source>The project has fewer than two runs. Adjust one, and run it again.</source>
      <translation>Das Projekt hat weniger als zwei Läufe. Passen Sie einen an und führen Sie ihn erneut aus.</translation>
    </message>
    <message>
      <source>The proposed sites, in their own CRS, with their attributes and scores.</source>
      <translation>Die vorgeschlagenen Standorte in ihrem eigenen KBS, mit Attributen und Bewertung.</translation>
    </message>
    <message>
      <source>The protected polygons cut into convex pieces that do not overlap.</source>
      <translation>Die Schutzpolygone, zerlegt in konvexe Teile ohne Überlappung.</translation>
    </message>
    <message>
      <source>The reach is the least radius that holds this share of the weight. The site and who is left out are chosen together.</source>
      <translation>Die Reichweite ist der kleinste Radius, der diesen Anteil des Gewichts enthält. Der Standort und die nicht Versorgten werden zusammen gewählt.</translation>
    </message>
    <message>
      <source>The report is gone, or has been replaced. Adjust the run for a new one.</source>
      <translation>Der Bericht ist gelöscht oder ersetzt worden. Passen Sie den Lauf an, um einen neuen zu erhalten.</translation>
    </message>
    <message>
      <source>The roads that the plan uses, with the weight that travels along each stretch.</source>
      <translation>Die Straßen, die der Plan nutzt, mit dem Gewicht, das auf jedem Abschnitt unterwegs ist.</translation>
    </message>
    <message>
      <source>The run</source>
      <translation>Der Lauf</translation>
    </message>
    <message>
      <source>The run is kept in {}. Save the project, so that it points there.</source>
      <translation>Der Lauf ist in {} gesichert. Speichern Sie das Projekt, damit es darauf verweist.</translation>
    </message>
    <message>
      <source>The run read only selected features of “{}”. Select them again.</source>
      <translation>Der Lauf las nur gewählte Objekte von „{}“. Wählen Sie diese erneut aus.</translation>
    </message>
    <message>
      <source>The search is a &lt;b&gt;heuristic&lt;/b&gt;. The log gives a bound that no plan beats, and says when the plan is proved best. The same seed gives the same answer.</source>
      <translation>Die Suche ist eine &lt;b&gt;Heuristik&lt;/b&gt;. Das Protokoll nennt eine Schranke, die kein Plan übertrifft, und sagt, wenn der Plan als bester bewiesen ist. Derselbe Startwert ergibt dasselbe Ergebnis.</translation>
    </message>
    <message>
      <source>The settings in the metadata of this run's layers do not fit each other.</source>
      <translation>Die Einstellungen in den Metadaten der Layer dieses Laufs passen nicht zueinander.</translation>
    </message>
    <message>
      <source>The site of smallest reach for each clearance.</source>
      <translation>Der Standort kleinster Reichweite für jeden Abstand.</translation>
    </message>
    <message>
      <source>The stored settings of this run are damaged. Its layers' metadata lists them too.</source>
      <translation>Die gespeicherten Einstellungen dieses Laufs sind beschädigt. Sie stehen auch in den Metadaten seiner Layer.</translation>
    </message>
    <message>
      <source>The ten best</source>
      <translation>Die zehn besten</translation>
    </message>
    <message>
      <source>They are evenly spaced, up to the greatest clearance.</source>
      <translation>Sie sind gleichmäßig verteilt, bis zum größten Abstand.</translation>
    </message>
    <message>
      <source>They push the site away and count in the clearance, as the protected features do.</source>
      <translation>Sie stoßen den Standort ab und zählen zum Abstand, wie die Schutzobjekte.</translation>
    </message>
    <message>
      <source>They stay where they are, lawful or not, and serve the demand that suits them.</source>
      <translation>Sie bleiben, wo sie sind, ob zulässig oder nicht, und versorgen die Nachfrage, die zu ihnen passt.</translation>
    </message>
    <message>
      <source>This run was stored by a later release. Update the plugin.</source>
      <translation>Dieser Lauf wurde von einer späteren Version gespeichert. Aktualisieren Sie die Erweiterung.</translation>
    </message>
    <message>
      <source>Title</source>
      <translation>Titel</translation>
    </message>
    <message>
      <source>To avoided features</source>
      <translation>Zu gemiedenen Objekten</translation>
    </message>
    <message>
      <source>To features to be near</source>
      <translation>Zu Objekten, die nahe sein sollen</translation>
    </message>
    <message>
      <source>To protected features</source>
      <translation>Zu Schutzobjekten</translation>
    </message>
    <message>
      <source>To the demand</source>
      <translation>Zur Nachfrage</translation>
    </message>
    <message>
      <source>Trade off reach against clearance</source>
      <translation>Reichweite gegen Abstand abwägen</translation>
    </message>
    <message>
      <source>Trade-off sites</source>
      <translation>Standorte der Abwägung</translation>
    </message>
    <message>
      <source>Travel</source>
      <translation>Fortbewegung</translation>
    </message>
    <message>
      <source>Trips are straight lines unless you give &lt;b&gt;roads&lt;/b&gt;. For an extract of OpenStreetMap, choose driving, walking or cycling under &lt;b&gt;travel&lt;/b&gt;. Your own speeds, a table of costs, and rules such as setbacks are among the advanced parameters.</source>
      <translation>Wege sind Luftlinien, sofern Sie keine &lt;b&gt;Straßen&lt;/b&gt; angeben. Wählen Sie für einen Auszug aus OpenStreetMap unter &lt;b&gt;Fortbewegung&lt;/b&gt; Auto, Fußweg oder Rad. Eigene Geschwindigkeiten, eine Kostentabelle und Regeln wie Schutzabstände stehen unter den fortgeschrittenen Parametern.</translation>
    </message>
    <message>
      <source>Trips run along these, from the site to the demand. They connect where they share a vertex, or where one ends on another.</source>
      <translation>Auf ihnen verlaufen die Wege, vom Standort zur Nachfrage. Sie sind verbunden, wo sie einen Stützpunkt teilen oder eine auf einer anderen endet.</translation>
    </message>
    <message>
      <source>Twice the effort searches up to twice as long.</source>
      <translation>Doppelter Aufwand sucht bis zu doppelt so lange.</translation>
    </message>
    <message>
      <source>Type</source>
      <translation>Typ</translation>
    </message>
    <message>
      <source>Under &lt;b&gt;best margin&lt;/b&gt;, facilities gather where the clearance is large, and a point may be served by a farther facility because that one has clearance to spare. Without allowed land they stay in the convex hull of the inputs. Under the other goals they spread out, and each point goes to the nearest.</source>
      <translation>Bei &lt;b&gt;bester Marge&lt;/b&gt; sammeln sich die Anlagen, wo der Abstand groß ist, und ein Punkt kann von einer ferneren Anlage versorgt werden, weil diese Abstand übrig hat. Ohne erlaubte Flächen bleiben sie in der konvexen Hülle der Eingaben. Bei den anderen Zielen verteilen sie sich, und jeder Punkt geht zur nächsten.</translation>
    </message>
    <message>
      <source>Walking distance</source>
      <translation>Strecke zu Fuß</translation>
    </message>
    <message>
      <source>Walking time</source>
      <translation>Gehzeit</translation>
    </message>
    <message>
      <source>Weight</source>
      <translation>Gewicht</translation>
    </message>
    <message>
      <source>Weight field</source>
      <translation>Gewichtsfeld</translation>
    </message>
    <message>
      <source>Weight served</source>
      <translation>Versorgtes Gewicht</translation>
    </message>
    <message>
      <source>What came of it</source>
      <translation>Was herauskam</translation>
    </message>
    <message>
      <source>What differs</source>
      <translation>Was sich unterscheidet</translation>
    </message>
    <message>
      <source>What does more distance from protected land cost?</source>
      <translation>Was kostet mehr Abstand zu den Schutzgebieten?</translation>
    </message>
    <message>
      <source>What makes a site best. Ties go to the shorter reach, then the greater clearance.</source>
      <translation>Was einen Standort zum besten macht. Bei Gleichstand gewinnt die kürzere Reichweite, dann der größere Abstand.</translation>
    </message>
    <message>
      <source>Where is the best site for one facility?</source>
      <translation>Wo ist der beste Standort für eine Anlage?</translation>
    </message>
    <message>
      <source>Where should several go, and how few will do?</source>
      <translation>Wohin gehören mehrere, und wie wenige genügen?</translation>
    </message>
    <message>
      <source>Which land qualifies?</source>
      <translation>Welche Flächen kommen in Frage?</translation>
    </message>
    <message>
      <source>Which of the sites on offer, by road or travel time?</source>
      <translation>Welche der angebotenen Standorte, nach Weg oder Reisezeit?</translation>
    </message>
    <message>
      <source>With a speed, trips are measured in minutes.</source>
      <translation>Mit einer Geschwindigkeit werden Wege in Minuten gemessen.</translation>
    </message>
    <message>
      <source>With a travel time or a table of costs, it takes the place of the maximum reach.</source>
      <translation>Bei einer Reisezeit oder einer Kostentabelle tritt dies an die Stelle der größten Reichweite.</translation>
    </message>
    <message>
      <source>Worst value of the goal</source>
      <translation>Schlechtester Zielwert</translation>
    </message>
    <message>
      <source>X of the facility</source>
      <translation>X der Anlage</translation>
    </message>
    <message>
      <source>Y of the facility</source>
      <translation>Y der Anlage</translation>
    </message>
    <message>
      <source>Yes, 1, F or FT for the way that a road is drawn; -1, T or TF for against it; and no, B or empty for both.</source>
      <translation>Yes, 1, F oder FT in Zeichenrichtung der Straße; -1, T oder TF entgegen; no, B oder leer für beide Richtungen.</translation>
    </message>
    <message>
      <source>Zone of near-best sites</source>
      <translation>Zone fast bester Standorte</translation>
    </message>
    <message>
      <source>Zone tolerance (%)</source>
      <translation>Zonentoleranz (%)</translation>
    </message>
    <message>
      <source>Zoom to the site</source>
      <translation>Zum Standort zoomen</translation>
    </message>
    <message>
      <source>clearance to {}</source>
      <translation>Abstand bis {}</translation>
    </message>
    <message>
      <source>clearance {}</source>
      <translation>Abstand {}</translation>
    </message>
    <message>
      <source>facility,location,site,siting,siren,mast,depot,margin,reach,clearance,setback</source>
      <translation>Anlage,Standort,Standortsuche,Sirene,Mast,Depot,Marge,Reichweite,Abstand,Schutzabstand</translation>
    </message>
    <message>
      <source>features: {}</source>
      <translation>Objekte: {}</translation>
    </message>
    <message>
      <source>longest trip {}</source>
      <translation>längster Weg {}</translation>
    </message>
    <message>
      <source>mean trip {}</source>
      <translation>mittlerer Weg {}</translation>
    </message>
    <message>
      <source>not set</source>
      <translation>nicht gesetzt</translation>
    </message>
    <message>
      <source>reach from {}</source>
      <translation>Reichweite ab {}</translation>
    </message>
    <message>
      <source>reach {}</source>
      <translation>Reichweite {}</translation>
    </message>
    <message>
      <source>same</source>
      <translation>gleich</translation>
    </message>
    <message>
      <source>selection {}</source>
      <translation>Auswahl {}</translation>
    </message>
    <message>
      <source>{} (missing)</source>
      <translation>{} (fehlt)</translation>
    </message>
    <message>
      <source>{} covered</source>
      <translation>{} versorgt</translation>
    </message>
    <message>
      <source>{} exists already, and keeping never replaces a file. Choose another name.</source>
      <translation>{} gibt es schon, und das Sichern ersetzt nie eine Datei. Wählen Sie einen anderen Namen.</translation>
    </message>
    <message>
      <source>{} facilities</source>
      <translation>{} Anlagen</translation>
    </message>
    <message>
      <source>{} holds no kept run. Choose a file that “Keep the run” has made.</source>
      <translation>{} enthält keinen gesicherten Lauf. Wählen Sie eine Datei, die „Lauf sichern“ erzeugt hat.</translation>
    </message>
    <message>
      <source>{} more changes</source>
      <translation>{} weitere Änderungen</translation>
    </message>
    <message>
      <source>{} no longer holds the layer “{}”. Add its other layers as usual.</source>
      <translation>{} enthält den Layer „{}“ nicht mehr. Fügen Sie die übrigen Layer wie gewohnt hinzu.</translation>
    </message>
    <message>
      <source>{} patches</source>
      <translation>{} Flächen</translation>
    </message>
    <message>
      <source>{} points</source>
      <translation>{} Punkte</translation>
    </message>
    <message>
      <source>{} removed</source>
      <translation>{} entfernt</translation>
    </message>
    <message>
      <source>{} sites</source>
      <translation>{} Standorte</translation>
    </message>
    <message>
      <source>“{}” ({}) is no longer where it was. The layer of that name stands in.</source>
      <translation>„{}“ ({}) liegt nicht mehr am alten Ort. Der gleichnamige Layer tritt an seine Stelle.</translation>
    </message>
    <message>
      <source>“{}” has {} features now, and the run read {}.</source>
      <translation>„{}“ hat jetzt {} Objekte, der Lauf las {}.</translation>
    </message>
    <message>
      <source>“{}” is also an input, so it was copied and still reads its own source.</source>
      <translation>„{}“ ist auch eine Eingabe; der Layer wurde kopiert und liest weiter seine eigene Quelle.</translation>
    </message>
    <message>
      <source>“{}” is no longer in this run's group. It may have been moved, or a later run has written over its file. Move it back, or adjust the run and run it again.</source>
      <translation>„{}“ ist nicht mehr in der Gruppe dieses Laufs. Der Layer wurde verschoben, oder ein späterer Lauf hat seine Datei überschrieben. Schieben Sie ihn zurück, oder passen Sie den Lauf an und führen Sie ihn erneut aus.</translation>
    </message>
    <message>
      <source>“{}” reads {} now, and the run read {}.</source>
      <translation>„{}“ liest jetzt {}, der Lauf las {}.</translation>
    </message>
    <message>
      <source>“{}” was {}, which the dialog cannot take. Check it.</source>
      <translation>„{}“ war {}, was der Dialog nicht übernehmen kann. Bitte prüfen.</translation>
    </message>
    <message>
      <source>… against A</source>
      <translation>… gegenüber A</translation>
    </message>
  </context>
</TS>